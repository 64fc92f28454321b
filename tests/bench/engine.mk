# The programs of bench_engine.py, and the measure of the core's peak that the studies' use.

BENCH_PROGRAMS += $(addprefix $(BUILD)/bench/,peak storage service)

$(BUILD)/bench/peak: $(call objects,tests/bench/engine/peak.c tests/bench/engine/peak_lanes.c)
$(BUILD)/bench/storage: $(call objects,tests/bench/engine/storage.c)
$(BUILD)/bench/service: $(call objects,tests/bench/engine/service.c)
$(addprefix $(BUILD)/bench/,peak storage service): $(LIBRARY)
	@mkdir -p $(@D)
	@$(call link,$(LIBRARY))
