# The Emacs package. Included by the root Makefile, so paths start there.

EMACS ?= emacs
EMACS_BATCH = $(EMACS) --batch -f package-initialize -L editors/emacs -L editors/emacs/test
EMACS_DEBS = emacs-nox elpa-eglot elpa-lsp-mode elpa-package-lint elpa-geiser
EMACS_HAS_ALL = (kill-emacs (if (memq nil (mapcar (function locate-library) \
	(list "eglot" "lsp-mode" "package-lint" "geiser"))) 1 0))
EMACS_APT = $(if $(filter 0,$(shell id -u)),,sudo) env DEBIAN_FRONTEND=noninteractive \
	apt-get -qq -o DPkg::Lock::Timeout=300

.PHONY: emacs-tools lint-emacs test-emacs

emacs-tools:
	@$(EMACS_BATCH) --eval '$(EMACS_HAS_ALL)' >/dev/null 2>&1 || \
		{ $(EMACS_APT) update && $(EMACS_APT) install -y --no-install-recommends $(EMACS_DEBS); }

lint-emacs: emacs-tools
	$(EMACS_BATCH) -l editors/emacs/test/lint.el $(wildcard editors/emacs/*.el)

# One Emacs for each client, so that neither hides a fault under the other.
test-emacs: .venv emacs-tools
	set -e; for client in eglot lsp-mode; do \
		PATH="$(CURDIR)/.venv/bin:$$PATH" MACROLENS_CLIENT=$$client \
		$(EMACS_BATCH) -l macrolens-test -f ert-run-tests-batch-and-exit </dev/null; \
	done
