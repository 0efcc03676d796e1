# Needs the Periplus SDK. If it is not where pkg-config looks, set PKG_CONFIG_PATH.
CFLAGS ?= -O2 -Wall -Wextra

policy-frugal.so: policy-frugal.c
	$(CC) $(CFLAGS) -shared -fPIC -o $@ $< $$(pkg-config --cflags periplus)

harness-test: test.c
	$(CC) $(CFLAGS) -o $@ $< $$(pkg-config --cflags --libs periplus-harness)

test: policy-frugal.so harness-test
	./harness-test

install: policy-frugal.so
	install -D -m 644 -t "$(DESTDIR)$$(pkg-config --variable=moduledir periplus)" $<

clean:
	rm -f policy-frugal.so harness-test

.PHONY: test install clean
