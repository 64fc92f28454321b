# Tests, benchmarks and linters.

.PHONY: test test-programs test-unit test-extra test-sanitized test-mpich fuzz fuzzers bench \
        bench-programs lint tidy format docs

pytest = BUILD=$(BUILD) $(python) -m pytest

$(BUILD)/unit-tests: $(call objects,$(call sources,tests/unit) src/base/same_libm.c) $(LIBRARY)
	@echo "link $@"
	@$(call link,-lcunit -lproj)

$(BUILD)/field-tables: $(call objects,tests/tools/field_tables.c) $(LIBRARY)
	@$(call link)

test-programs: $(BUILD)/shoal $(BUILD)/unit-tests $(BUILD)/field-tables

# The CUnit suites use one core, so they go on beside the others.
test: deps ## install what is missing, build, and run the tests
	@$(MAKE) test-programs
	@$(BUILD)/unit-tests > $(BUILD)/unit-tests.log 2>&1 & units=$$!; \
	    $(pytest) -n 3 -m 'not extra' $(PYTEST_FLAGS); status=$$?; \
	    wait $$units || status=1; cat $(BUILD)/unit-tests.log; exit $$status

test-unit: $(BUILD)/unit-tests ## run the CUnit suites alone; ONLY=word picks some by file name
	$(BUILD)/unit-tests $(ONLY)

test-extra: ## run the slow tests: kills, installation, the manual's commands, browser, R
	@scripts/deps build test ci
	@$(MAKE) test-programs
	$(pytest) -n 2 -m extra $(PYTEST_FLAGS)

# MPI and OpenMP keep memory to the end, so leaks are looked for in the CUnit suites alone.
SANITIZE := -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all
test-sanitized: deps ## run the tests under AddressSanitizer and UBSan
	@$(MAKE) BUILD=$(BUILD)/sanitized CFLAGS='$(SANITIZE) -Wno-format-truncation' test-programs
	$(BUILD)/sanitized/unit-tests
	ASAN_OPTIONS=detect_leaks=0 BUILD=$(BUILD)/sanitized $(python) -m pytest -n 2 \
	    -m 'not extra and not measures_memory and not many_runs' tests/e2e

test-mpich: ## build with MPICH, and run the one-answer and stop tests under its launcher
	@scripts/deps build test mpich
	@$(MAKE) BUILD=$(BUILD)/mpich MPICC=mpicc.mpich all
	MPIRUN=mpirun.mpich BUILD=$(BUILD)/mpich $(python) -m pytest -n 2 -m 'not extra' $(PYTEST_FLAGS) \
	    $(addprefix tests/e2e/test_,one_answer.py resume.py ranks.py)

FUZZERS      := $(basename $(notdir $(wildcard tests/fuzz/*.c)))
FUZZ_SECONDS ?= 60
fuzzers: $(addprefix $(BUILD)/fuzz-,$(FUZZERS))
$(BUILD)/fuzz-%: $(BUILD)/generic/tests/fuzz/%.o $(LIBRARY)
	@$(call link,-fsanitize=fuzzer)

# The kernels parse nothing, and would take minutes to instrument.
fuzz: ## fuzz the parsers with libFuzzer, FUZZ_SECONDS each
	@scripts/deps build fuzz
	@$(MAKE) BUILD=$(BUILD)/fuzz CC=clang CFLAGS='$(SANITIZE) -fsanitize=fuzzer-no-link' \
	    KERNEL_FLAGS=-fno-sanitize=all fuzzers
	@set -e; export LSAN_OPTIONS=suppressions=tests/fuzz/leaks.txt; for name in $(FUZZERS); do \
	    mkdir -p $(BUILD)/fuzz/corpus/$$name; \
	    $(BUILD)/fuzz/fuzz-$$name -max_total_time=$(FUZZ_SECONDS) -timeout=20 $(FUZZ_FLAGS) -verbosity=0 \
	        -close_fd_mask=2 -print_final_stats=1 -artifact_prefix=$(BUILD)/fuzz/ -dict=tests/fuzz/words.dict \
	        $(BUILD)/fuzz/corpus/$$name tests/fuzz/cases/$$name; \
	done

bench-programs: $(BUILD)/shoal $(BENCH_PROGRAMS)
bench: ## install the peers and measure against them; ONLY=name picks one benchmark
	@scripts/deps build bench
	@$(MAKE) bench-programs
	BUILD=$(BUILD) $(python) tests/bench/run.py $(ONLY)

C_FILES     = $(shell find kernels src include examples tests -name '*.[ch]' -o -name '*.cc')
SHELL_FILES = .ci/run scripts/* jobs/* packaging/shoal.bash $(shell find docs tests -name '*.sh')

lint: ## run clang-format, clang-tidy, flake8, mypy and shellcheck
	@scripts/deps build test ci
	clang-format --dry-run --Werror $(C_FILES)
	$(python) -m flake8
	$(python) -m mypy
	shellcheck -x $(SHELL_FILES)
	$(wildcard scripts/check-layers)
	@$(MAKE) --keep-going tidy

# `make tidy/src/base/cpu.c` checks one file. Lane code is checked at the widest width.
tidy: $(addprefix tidy/,$(filter %.c,$(C_FILES)))
tidy/%:
	@clang-tidy --quiet $* -- $(REQUIRED) $(TIDY_FLAGS) -fno-caret-diagnostics \
	    $(if $(filter %_lanes.c,$*),$(FLAGS_avx512),$(FLAGS_generic))

format: ## lay out the C code with clang-format
	@clang-format -i $(C_FILES)

docs: $(BUILD)/field-tables ## renew the parameter tables in the studies' pages
	@$(BUILD)/field-tables docs
