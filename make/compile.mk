# How sources become objects, the library and the program.

# MPI's wrapper is asked for its flags, so that CC picks the compiler. Open MPI, MPICH and their
# descendants all answer -show with the command that would compile and link.
MPICC      ?= mpicc
MPI_FLAGS  := $(shell $(MPICC) -show 2>/dev/null | sed -n 's/ -/\n-/; s/.*\n//p')
MPI_CFLAGS ?= $(patsubst -I%,-isystem %,$(filter -I% -D% -pthread,$(MPI_FLAGS)))
MPI_LIBS   ?= $(filter-out -I% -D% -f%,$(MPI_FLAGS))

# The demo and the tests launch with the mpirun that is named like the wrapper.
MPIRUN ?= $(or $(shell echo '$(MPICC)' | sed -n 's|mpicc\([^/]*\)$$|mpirun\1|p'),mpirun)
export MPIRUN := $(MPIRUN)

# A build folder records its settings, and is built anew when they change. `make install` takes them
# from there, so that it installs what was built, even under sudo.
SETTINGS := $(BUILD)/settings.mk
RECORDED := CC CPPFLAGS CFLAGS LDFLAGS MPI_CFLAGS MPI_LIBS
setting   = $1 := $(subst $$,$$$$,$($1))
ifeq ($(MAKECMDGOALS) $(origin MPICC),install file)
$(eval $(file <$(SETTINGS)))
endif
ifneq ($(strip $(foreach name,$(RECORDED),$(call setting,$(name)))),$(strip $(file <$(SETTINGS))))
.PHONY: $(SETTINGS)
endif

$(SETTINGS):
	@header=$$($(CC) $(CPPFLAGS) $(CFLAGS) -E -include sleef.h -DFP_FAST_FMA -x c /dev/null) && \
	    case $$header in *Sleef_finz_*) ;; *) \
	    echo "This SLEEF lacks the Sleef_finz_ functions, on which Shoal's results depend." \
	         "Use a SLEEF 3 release, or the Containerfile; see docs/installing.md." >&2; exit 1 ;; esac
	@mkdir -p $(@D)
	@printf '%s\n' $(foreach name,$(RECORDED),'$(subst ','\'',$(call setting,$(name)))') > $@

# These come after CFLAGS: one answer on every CPU depends on the floating-point ones. With its
# SLP vectoriser on, gcc 12 fuses neighbouring a b + c and a b - c despite -ffp-contract=off.
WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wno-missing-field-initializers \
            $(if $(findstring clang,$(CC)),-Wno-pass-failed)
REQUIRED := -std=gnu11 -D_GNU_SOURCE -I. -Iinclude -DSHOAL_VERSION='"$(VERSION)"' \
            -fno-fast-math -ffp-contract=off -fno-tree-slp-vectorize -fno-math-errno \
            -fopenmp $(WARNINGS) $(MPI_CFLAGS)
LIBS     := -lnetcdf -linih -ludunits2 -lcsv -lcjson -lnlopt -lgsl -lgslcblas -lsleef -lz \
            $(MPI_LIBS) -ldl -lm

ifneq ($(filter x86_64-%,$(shell $(CC) -dumpmachine 2>/dev/null)),)
WIDE_ISAS     := avx2 avx512
FLAGS_generic := -mfma
FLAGS_avx2    := -mfma -mavx2 -DLANE_WIDTH=4
FLAGS_avx512  := -mfma -mavx512f -mavx512dq -mavx512vl -DLANE_WIDTH=8
else
REQUIRED += -fsigned-char
endif

# $(call objects,SOURCES): one object a file, and one more per wide instruction set for *_lanes.c.
objects = $(patsubst %.c,$(BUILD)/generic/%.o,$1) \
          $(foreach isa,$(WIDE_ISAS),$(patsubst %.c,$(BUILD)/$(isa)/%.o,$(filter %_lanes.c,$1)))
sources = $(sort $(shell find $1 -name '*.c'))
link    = $(CC) $(CFLAGS) $(LDFLAGS) -fopenmp -o $@ $^ -Wl,--as-needed $1 $(LIBS)

define compile_rule
$(BUILD)/$1/%.o: %.c make/compile.mk Makefile $(SETTINGS)
	@mkdir -p $$(@D)
	@echo "compile $$< ($1)"
	@$$(CC) $$(CPPFLAGS) $$(CFLAGS) $$(REQUIRED) $$(FLAGS_$1) -MMD -MP -c -o $$@ $$<
endef
$(foreach isa,generic $(WIDE_ISAS),$(eval $(call compile_rule,$(isa))))

$(foreach isa,generic $(WIDE_ISAS),$(BUILD)/$(isa)/kernels/%.o): REQUIRED += $(KERNEL_FLAGS)

# What runs before the CPU has been checked must not need FMA.
$(call objects,src/cli/main.c src/base/cpu.c src/base/error.c): FLAGS_generic :=

# The ranks of a job compare a checksum of the sources that they were built from.
ALL_SOURCES := $(sort $(shell find kernels src include -name '*.[ch]'))
$(call objects,src/base/build.c): $(ALL_SOURCES)
$(call objects,src/base/build.c): REQUIRED += \
    -DSHOAL_SOURCES='"$(firstword $(shell cat $(ALL_SOURCES) | cksum))"'

# Outside the library: the entry point, and libm's stand-ins, which benchmark peers must not get.
PROGRAM_SOURCES := src/cli/main.c src/base/same_libm.c
LIBRARY         := $(BUILD)/libshoal.a

$(LIBRARY): $(call objects,$(filter-out $(PROGRAM_SOURCES),$(call sources,kernels src)))
	@rm -f $@
	@$(AR) qcs $@ $^

$(BUILD)/shoal: $(call objects,$(PROGRAM_SOURCES)) $(LIBRARY)
	@echo "link $@"
	@$(call link)

-include $(shell find $(addprefix $(BUILD)/,generic $(WIDE_ISAS)) -name '*.d' 2>/dev/null)
