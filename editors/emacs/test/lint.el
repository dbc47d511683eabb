;;; lint.el --- Byte compiler, checkdoc and package-lint  -*- lexical-binding: t; -*-

;;; Commentary:

;; Checks the files named on the command line, and fails on any complaint.

;;; Code:

(require 'bytecomp)
(require 'checkdoc)
(require 'package-lint)

(defconst macrolens-lint--excused
  '(;; The project has no home page to name.
    "Package should have a Homepage or URL header."
    ;; Debian 12's package-lint is older than Emacs 28.
    "This makes the package uninstallable in all released Emacs versions."))

(defvar macrolens-lint--failed nil)

(defun macrolens-lint--complain (file line text)
  "Report TEXT about LINE of FILE."
  (setq macrolens-lint--failed t)
  (message "%s:%d: %s" file line text))

(defun macrolens-lint--compile (file)
  "Compile FILE in a bare Emacs, which has neither client nor the other files loaded."
  (let ((output (make-temp-file "macrolens" nil ".elc")))
    (with-temp-buffer
      (unless (zerop (call-process
                      (expand-file-name invocation-name invocation-directory) nil t nil
                      "-Q" "--batch" "-L" (file-name-directory file) "--eval"
                      (format "%S" `(setq byte-compile-error-on-warn t
                                          byte-compile-dest-file-function (lambda (_) ,output)))
                      "-f" "batch-byte-compile" file))
        (macrolens-lint--complain file 1 (buffer-string))))
    (delete-file output)))

(defun macrolens-lint--checkdoc (file)
  "Run checkdoc on this buffer, which visits FILE."
  (let ((checkdoc-create-error-function
         (lambda (text start &rest _)
           (macrolens-lint--complain file (line-number-at-pos start) text)
           nil)))
    (checkdoc-current-buffer t)))

(defun macrolens-lint--package (file)
  "Run package-lint on this buffer, which visits FILE."
  (let ((package-lint-main-file (expand-file-name "macrolens.el")))
    (pcase-dolist (`(,line ,_ ,_ ,text) (package-lint-buffer))
      (unless (member text macrolens-lint--excused)
        (macrolens-lint--complain file line text)))))

(let ((files command-line-args-left))
  (dolist (file files)
    (macrolens-lint--compile file)
    (with-current-buffer (find-file-noselect file)
      (macrolens-lint--checkdoc file)
      (macrolens-lint--package file)))
  (kill-emacs (if (or macrolens-lint--failed (not files)) 1 0)))

;;; lint.el ends here
