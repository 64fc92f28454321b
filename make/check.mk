# Tests and linters.

.PHONY: test-unit lint format

$(BUILD)/unit-tests: $(call objects,$(call sources,tests/unit) src/base/same_libm.c) $(LIBRARY)
	@echo "link $@"
	@$(call link,-lcunit)

test-unit: $(BUILD)/unit-tests ## run the CUnit suites; ONLY=word picks some by file name
	$(BUILD)/unit-tests $(ONLY)

C_FILES = $(shell find $(wildcard kernels src include examples tests) -name '*.[ch]')

format: ## lay out the C code with clang-format
	@clang-format -i $(C_FILES)

# `make tidy/src/base/cpu.c` checks one file. Lane code is checked at the widest width.
tidy/%:
	@clang-tidy --quiet $* -- $(REQUIRED) $(TIDY_FLAGS) \
	    $(if $(filter %_lanes.c,$*),$(FLAGS_avx512),$(FLAGS_generic)) 2>/dev/null
