# The streamer's kernels, and the same filter steps built from MuJoCo and OpenBLAS.

BENCH_PROGRAMS += $(BUILD)/bench/streamer $(BUILD)/bench/streamer-peer

$(BUILD)/bench/streamer: $(call objects,tests/bench/streamer/timing.c \
                                        tests/bench/streamer/parts_lanes.c) $(LIBRARY)
	@mkdir -p $(@D)
	@echo "link $@"
	@$(call link)

# OpenBLAS comes before GSL's plain CBLAS, which has the same names.
$(BUILD)/bench/streamer-peer: $(call objects,tests/bench/streamer/peer.c) $(LIBRARY)
	@mkdir -p $(@D)
	@echo "link $@"
	@$(call link,-lmujoco -lopenblas)
