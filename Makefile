# make            the programs and modules, in build/bin and build/lib/periplus
# make demo       a real network in the lab (root)
# make test       every test, under ASan and UBSan (root)
# make test-kernel  just the tests of the kernel datapath, under QEMU if need be (root)
# make lint       clang-format, clang-tidy, flake8 and mypy

BUILD ?= build
CFLAGS ?= -O2 -g
SANITIZED := build/asan
PARALLEL := -j$(shell nproc) --no-print-directory

ifdef SANITIZE
override CFLAGS += -O1 -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
endif

WARNINGS := -Wall -Wextra -Wshadow -Wformat=2 -Wstrict-prototypes -Wmissing-prototypes \
	-Wno-missing-field-initializers $(if $(WERROR),-Werror)
LANGUAGE := -std=gnu11 -D_GNU_SOURCE -Iplugins-api
INTERNAL := -Iframework -isystem /usr/include/libnl3 -isystem /usr/include/libxml2
NETLINK := -lnl-route-3 -lnl-3

objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard $(addsuffix /*.c,$(1))))

MODULE_NAMES := $(notdir $(wildcard modules/*))
MODULE_FILES := $(MODULE_NAMES:%=$(BUILD)/lib/periplus/%.so)
PROGRAMS := $(addprefix $(BUILD)/bin/,periplusd periplusctl periplus-switch periplus-plan)
CORE := $(BUILD)/obj/libcore.a
HARNESS := $(BUILD)/lib/libperiplus-harness.so
TEST_GROUPS := unit module daemon network
FIXTURES := $(patsubst tests/fixtures/%.c,$(BUILD)/tests/modules/%.so,$(wildcard tests/fixtures/*.c))

.PHONY: all test-programs sanitized demo test test-kernel lint format clean
.SECONDEXPANSION:
.SECONDARY:

all: $(PROGRAMS) $(MODULE_FILES) $(HARNESS)

# Modules see the public headers and nothing else.
$(BUILD)/obj/modules/%.o $(BUILD)/obj/tests/fixtures/%.o: INTERNAL :=
$(BUILD)/obj/tests/%.o: TESTING := -Itests

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(LANGUAGE) $(INTERNAL) $(TESTING) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) \
		-fPIC -fvisibility=hidden -MMD -MP -c -o $@ $<

$(CORE): $(call objects,$(addprefix framework/,base config host openflow ovsdb))
	@rm -f $@
	$(AR) rcs $@ $^

define link
@mkdir -p $(@D)
$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(1)
endef

$(BUILD)/bin/periplusd: $(call objects,framework/daemon) $(CORE)
	$(call link,-lev -lconfuse -ljansson -ldl)

$(BUILD)/bin/periplusctl: $(call objects,tools/periplusctl) $(CORE)
	$(call link,-ljansson)

$(BUILD)/bin/periplus-switch: $(call objects,tools/periplus-switch) $(CORE)
	$(call link,-ljansson -lnl-genl-3 $(NETLINK))

$(BUILD)/bin/periplus-plan: $(call objects,tools/periplus-plan framework/harness) $(CORE)
	$(call link,-lconfuse -ljansson -lxml2 -ldl)

$(HARNESS): $(call objects,framework/harness) $(CORE)
	$(call link,-shared -Xlinker -soname=$(@F) -lconfuse -ljansson -ldl)

$(BUILD)/lib/periplus/%.so: $$(call objects,modules/$$*)
	$(call link,-shared)

$(BUILD)/tests/modules/%.so: $(BUILD)/obj/tests/fixtures/%.o
	$(call link,-shared)

$(BUILD)/tests/module: LDFLAGS += -Xlinker -rpath='$$ORIGIN/../lib'
$(BUILD)/tests/module: $(HARNESS)

$(TEST_GROUPS:%=$(BUILD)/tests/%): $(BUILD)/tests/%: $$(call objects,tests/$$* tests/support) $(CORE)
	$(call link,$$(pkg-config --libs check) -lconfuse -ljansson -ldl $(NETLINK))

test-programs: all $(FIXTURES) $(TEST_GROUPS:%=$(BUILD)/tests/%)

sanitized:
	@scripts/install-packages build test
	@$(MAKE) $(PARALLEL) BUILD=$(SANITIZED) SANITIZE=1 test-programs

demo:
	@scripts/install-packages build lab
	@$(MAKE) $(PARALLEL) all
	mininet/periplus-lab $(or $(NETWORK),simple)

test: sanitized
	@$(MAKE) $(PARALLEL) all build/tests/network
	@tests/run $(SANITIZED) $(or $(ONLY),$(TEST_GROUPS) kernel)

test-kernel:
	@scripts/install-packages build test
	@$(MAKE) $(PARALLEL) all build/tests/network
	@tests/run build kernel

C_SOURCES = $(shell find framework modules plugins-api tools tests -name '*.[ch]')
PYTHON_SOURCES = mininet/periplus-lab $(shell find mininet tests -name '*.py')

lint:
	@scripts/install-packages build lint
	@clang-format --dry-run --Werror $(C_SOURCES)
	@printf '%s\n' $(filter %.c,$(C_SOURCES)) | \
		xargs -P $$(nproc) -I{} clang-tidy --quiet {} -- $(LANGUAGE) $(INTERNAL) -Itests
	/usr/bin/python3 -m flake8 $(PYTHON_SOURCES)
	/usr/bin/python3 -m mypy $(filter mininet/%,$(PYTHON_SOURCES))

format:
	@clang-format -i $(C_SOURCES)

clean:
	rm -rf build

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
