# A gateway decision by branch and bound, and by IPOPT.

BENCH_PROGRAMS += $(BUILD)/bench/gateway-decision

IPOPT_CFLAGS ?= $(patsubst -I%,-isystem %,$(shell pkg-config --cflags-only-I ipopt 2>/dev/null))
TIDY_FLAGS   += $(IPOPT_CFLAGS)
$(call objects,tests/bench/connectivity/ipopt.c): REQUIRED += $(IPOPT_CFLAGS)

$(BUILD)/bench/gateway-decision: $(call objects,$(call sources,tests/bench/connectivity)) $(LIBRARY)
	@mkdir -p $(@D)
	@echo "link $@"
	@$(call link,-lipopt)
