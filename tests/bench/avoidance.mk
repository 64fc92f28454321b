# The avoidance kernel beside its plain twin.

BENCH_PROGRAMS += $(BUILD)/bench/avoidance

# The twin is compiled as anyone would compile it: -O2, free to fuse and to vectorise.
$(BUILD)/bench/avoidance-plain.o: tests/unit/avoidance/plain.c $(wildcard kernels/avoidance/*.h)
	@mkdir -p $(@D)
	@echo "compile $< (peer)"
	@$(CC) -O2 -fno-math-errno $(FLAGS_generic) -I. -c -o $@ $<

$(BUILD)/bench/avoidance: $(call objects,tests/bench/avoidance/timing.c \
                                         tests/unit/avoidance/snookie.c) \
                          $(BUILD)/bench/avoidance-plain.o $(LIBRARY)
	@echo "link $@"
	@$(call link)
