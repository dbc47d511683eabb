;;; macrolens-test.el --- The package, as a user meets it  -*- lexical-binding: t; -*-

;;; Code:

(require 'macrolens-test-support)

(defconst macros "\
(define-syntax either
  (syntax-rules ()
    ((_) #f)
    ((_ only) only)
    ((_ first rest ...)
     (let ((seen first))
       (if seen seen (either rest ...))))))

(define-syntax pair-up
  (syntax-rules ()
    ((_ (left right)) (cons left right))))

")

;;;; Flymake and ElDoc

(defun check-that-a-missing-ellipsis-comes-and-goes (before)
  "Delete and retype the ellipsis after BEFORE, which ends in `item'."
  (macrolens-test-goto before)
  (forward-char (length before))
  (let ((variable (cons (- (point) 4) (point))))
    (delete-char 4)
    (macrolens-test-until (equal (macrolens-test-errors) (list variable)))
    (should (string-search "missing-ellipsis"
                           (save-excursion (goto-char (car variable)) (macrolens-test-eldoc))))
    (macrolens-test-keys "SPC . . .")
    ;; The flagged text is still there, so only the server can clear it.
    (should (macrolens-test-errors))
    (macrolens-test-until (not (macrolens-test-errors)))))

(macrolens-deftest missing-ellipsis-is-flagged-until-typed-back
    ("(define-syntax all\n  (syntax-rules ()\n    ((_ item ...) (list item ...))))\n")
  (check-that-a-missing-ellipsis-comes-and-goes "(list item"))

(macrolens-deftest emoji-shifts-neither-edits-nor-diagnostics
    ("(define-syntax all\n  (syntax-rules ()\n    ((_ item ...) (list \"😀😀\" item ...))))\n"
     "(all 1 2)\n")
  (check-that-a-missing-ellipsis-comes-and-goes "😀\" item")
  (macrolens-test-goto "(all 1")
  (macrolens-show-expansion)
  (should (equal (macrolens-test-text "*Macrolens expansion*") "(list \"😀😀\" 1 2)")))

(macrolens-deftest eldoc-explains-a-failed-match (macros "(pair-up (1 2 3))\n")
  (goto-char (caar (macrolens-test-until (macrolens-test-errors))))
  (let ((said (macrolens-test-eldoc)))
    (should (string-prefix-p "no-matching-rule: " said))
    (should (string-search "pair-up" said))
    (should (string-match-p "\n.*[: ]11:? .*rule 1" said))))

(macrolens-deftest eldoc-shows-hover (macros "(pair-up (1 2))\n")
  (macrolens-test-goto "pair-up")
  (should (string-search "(cons 1 2)" (macrolens-test-eldoc))))

(macrolens-deftest works-beside-geiser ("")
  (require 'geiser-mode)
  (kill-buffer " markdown-code-fontification:scheme-mode")
  (let ((scheme-mode-hook (list #'geiser-mode #'macrolens-mode)))
    (macrolens-test-open "geiser.scm" macros "(pair-up 1)\n(pair-up (1 2))\n")
    (should (bound-and-true-p geiser-autodoc-mode))
    (should (eq (key-binding (kbd "C-c , e")) #'macrolens-expand))
    (should (eq (key-binding (kbd "C-x C-e")) 'geiser-eval-last-sexp))
    (goto-char (caar (macrolens-test-until (macrolens-test-errors))))
    (should (string-prefix-p "no-matching-rule: " (macrolens-test-eldoc)))
    (macrolens-test-goto "pair-up")
    (should (string-search "(cons 1 2)" (macrolens-test-eldoc)))))

;;;; In place

(macrolens-deftest expands-in-place-and-collapses (macros "(display (either 1 2 3))\n")
  (macrolens-test-goto "(either 1")
  (macrolens-test-keys "C-c , e")
  (should (macrolens-test-shows "(display (let ((seen 1)) (if seen seen (either 2 3))))"))
  (macrolens-test-keys "n")
  (should (looking-at-p "(either 2 3)"))
  (macrolens-test-keys "e")
  (should (looking-at-p "(let ((seen[^ ]* 2))"))
  (macrolens-test-keys "n e")
  (should (looking-at-p "3)"))
  (should-error (macrolens-expand) :type 'user-error)
  (macrolens-test-keys "c")
  (should (looking-at-p "(either 3)"))
  (macrolens-test-keys "c")
  (should (looking-at-p "(either 2 3)"))
  (macrolens-test-keys "c")
  (should (eq (current-buffer) source))
  (should (looking-at-p "(either 1 2 3)")))

(macrolens-deftest long-expansion-lines-up-under-its-use
    (macros "(display (either (string-append \"a rather long string\" \"and a second one\") 2))\n")
  (macrolens-test-goto "(either (")
  (macrolens-test-keys "C-c , e")
  (should (looking-at-p "(let .*\n \\{11\\}(if"))
  (macrolens-test-keys "n")
  (should (looking-at-p "(either 2)")))

(macrolens-deftest collapses-the-expansion-at-point-not-the-latest
    (macros "(pair-up ((either 1) (either 2)))\n")
  (macrolens-test-goto "(pair-up")
  (macrolens-test-keys "C-c , e n n p e n e")
  (should (macrolens-test-shows "(cons 1 2)"))
  (macrolens-test-goto "1")
  (macrolens-test-keys "c")
  (should (macrolens-test-shows "(cons (either 1) 2)")))

(macrolens-deftest expands-several-uses-in-place
    (macros "(list (either (pair-up (1 2))) (pair-up (3 4)) 'end)\n")
  (macrolens-test-goto "(pair-up (1")
  (macrolens-test-keys "C-c , e")
  (macrolens-test-goto "(pair-up (3")
  (macrolens-test-keys "e")
  (should (macrolens-test-shows "(list (either (cons 1 2)) (cons 3 4) 'end)"))
  (macrolens-test-goto "(either")
  (macrolens-test-keys "e")
  (should (macrolens-test-shows "(list (pair-up (1 2)) (cons 3 4) 'end)"))
  (macrolens-test-keys "c")
  (should (macrolens-test-shows "(list (either (pair-up (1 2))) (cons 3 4) 'end)"))
  (macrolens-test-goto "'end")
  (macrolens-test-keys "q")
  (should (eq (current-buffer) source))
  (should (looking-at-p "'end")))

(macrolens-deftest expanding-in-place-leaves-the-buffer-alone (macros "(either 1 2)\n")
  (dolist (edit (list #'ignore (lambda () (macrolens-test-replace "2" "5") (undo-boundary))))
    (funcall edit)
    (let* ((state (lambda () (with-current-buffer source
                               (list (buffer-substring-no-properties (point-min) (point-max))
                                     (buffer-modified-p) (buffer-chars-modified-tick)
                                     (copy-tree buffer-undo-list)))))
           (before (funcall state)))
      (macrolens-test-goto "(either 1")
      (macrolens-test-keys "C-c , e e")
      (should (equal (funcall state) before))
      (macrolens-test-keys "q")
      (should (equal (funcall state) before)))))

(macrolens-deftest saving-while-expanded-saves-the-source (macros "(either 1 2)\n")
  (macrolens-test-replace "2" "5")
  (macrolens-test-goto "(either 1")
  (macrolens-test-keys "C-c , e C-x C-s")
  (with-temp-buffer
    (insert-file-contents (buffer-file-name source))
    (should (equal (buffer-string) (concat macros "(either 1 5)\n")))))

(macrolens-deftest an-edit-to-the-source-ends-expansion-in-place (macros "(either 1 2)\n")
  (macrolens-test-goto "(either 1")
  (macrolens-test-keys "C-c , e")
  (let ((stand-in (current-buffer)))
    (with-current-buffer source (macrolens-test-replace "2" "5"))
    (should-not (buffer-live-p stand-in))
    (should (eq (window-buffer) source))
    (should (macrolens-test-shows "(either 1 5)" source))))

(macrolens-deftest emoji-shifts-no-expansion
    (macros "(list \"😀😀😀\" (pair-up (\"😀😀\" (either car))) 'end)\n")
  (macrolens-test-goto "(pair-up")
  (macrolens-test-keys "C-c , e n")
  (should (macrolens-test-shows "(list \"😀😀😀\" (cons \"😀😀\" (either car)) 'end)"))
  (should (looking-at-p "(either car)"))
  (macrolens-test-keys "e M-.")
  (should (eq (current-buffer) source))
  (should (looking-at-p "car))) 'end")))

(macrolens-deftest a-failing-step-leaves-the-expansion-as-it-is (macros "(either (pair-up 1))\n")
  (macrolens-test-goto "(either (")
  (macrolens-test-keys "C-c , e")
  (should (string-search "no rule" (cadr (should-error (macrolens-expand) :type 'user-error))))
  (should (looking-at-p "(pair-up 1)\n")))

(macrolens-deftest commands-say-why-they-cannot-expand (macros "42\n(pair-up 1)\n")
  (macrolens-test-goto "42")
  (dolist (command '(macrolens-expand macrolens-show-expansion macrolens-step))
    (should (equal (should-error (funcall command)) '(user-error "No macro use at point"))))
  (macrolens-test-goto "(pair-up")
  (should (string-search "pair-up" (cadr (should-error (macrolens-expand) :type 'user-error))))
  (should (eq (window-buffer) source)))

;;;; The expansion buffer

(macrolens-deftest commands-send-pending-edits-first (macros "(pair-up (1 2))\n")
  (macrolens-test-goto "(pair-up")
  (macrolens-test-replace "(cons left" "(vector left")
  (macrolens-show-expansion)
  (should (equal (macrolens-test-text "*Macrolens expansion*") "(vector 1 2)")))

(macrolens-deftest expansion-buffer-follows-edits (macros "(pair-up (1 2))\n")
  (macrolens-test-goto "(pair-up")
  (macrolens-test-keys "C-c , x")
  (let ((view "*Macrolens expansion*"))
    (should (equal (macrolens-test-text view) "(cons 1 2)"))
    (insert "(newline)\n")
    (macrolens-test-replace "2" "20")
    (macrolens-test-until (equal (macrolens-test-text view) "(cons 1 20)"))
    (macrolens-test-replace "(cons left" "(list left")
    (macrolens-test-until (equal (macrolens-test-text view) "(list 1 20)"))
    (macrolens-test-replace "(pair-up (1 20))" "")
    (macrolens-test-until (string-prefix-p "Out of date" (macrolens-test-header view)))))

(macrolens-deftest expansion-buffer-follows-a-macro-in-another-file ("")
  (let ((library (macrolens-test-open
                  "twice.sld" "(define-library (twice) (export twice) (import (scheme base))\n"
                  "  (begin (define-syntax twice (syntax-rules () ((_ x) (list x x))))))\n")))
    (macrolens-test-open "program.scm" "(import (scheme base) (twice))\n(twice 1)\n")
    (macrolens-test-goto "(twice 1")
    (macrolens-show-expansion)
    (with-current-buffer library (macrolens-test-replace "(list" "(vector"))
    (macrolens-test-until (equal (macrolens-test-text "*Macrolens expansion*") "(vector 1 1)"))))

(macrolens-deftest expansion-buffer-changes-depth (macros "(either 1 2)\n")
  (macrolens-test-goto "(either 1")
  (macrolens-test-keys "C-c , x C-x o")
  (should (equal (macrolens-test-text) "(let ((seen 1)) (if seen seen 2))"))
  (macrolens-test-keys "o")
  (macrolens-test-until (macrolens-test-shows "(either 2)"))
  (macrolens-test-keys "c")
  (macrolens-test-until (macrolens-test-shows "((lambda (seen)")))

(macrolens-deftest names-have-their-step-and-lead-to-their-source (macros "(either car cdr 3)\n")
  (macrolens-test-goto "(either car")
  (macrolens-test-keys "C-c , x C-x o")
  (pcase-dolist (`(,text . ,face) '(("seen car" . macrolens-step-1) ("car" . nil)
                                    ("if seen" . macrolens-step-2)))
    (macrolens-test-goto text)
    (should (eq (get-text-property (point) 'face) face)))
  (macrolens-test-goto "seen car")
  (macrolens-test-keys "RET")
  (should (eq (current-buffer) source))
  (should (looking-at-p "seen first"))
  (macrolens-test-keys "M-,")
  (should (derived-mode-p 'macrolens-expansion-mode)))

;;;; The stepper

(macrolens-deftest steps-forward-back-and-to-the-end (macros "(either 1 2 3)\n")
  (macrolens-test-goto "(either 1")
  (macrolens-test-keys "C-c , s")
  (should (string-prefix-p "Step 1 of 3: either" (macrolens-test-header)))
  (should (macrolens-test-shows "Before (either 1 2 3) After (let ((seen"))
  (should (macrolens-test-shows "Rule 3 at steps-forward-back-and-to-the-end.scm:5 ((_ first"))
  (should (macrolens-test-shows "first = 1 rest ... = "))
  (macrolens-test-keys ">")
  (should (string-prefix-p "Step 3 of 3" (macrolens-test-header)))
  (should-error (macrolens-stepper-next) :type 'user-error)
  (macrolens-test-goto "(either 3)")
  (should (eq (get-text-property (point) 'face) 'macrolens-stepper-before))
  (should-not (get-text-property (1- (point)) 'face))
  (with-current-buffer source
    (macrolens-test-goto "((_ only)")
    (should (eq (get-char-property (point) 'face) 'macrolens-stepper-rule)))
  (macrolens-test-keys "< n n p")
  (should (string-prefix-p "Step 2 of 3" (macrolens-test-header)))
  (macrolens-test-keys "r")
  (should (looking-at-p "((_ first rest"))
  (kill-buffer "*Macrolens stepper*")
  (should-not (eq (get-char-property (point) 'face) 'macrolens-stepper-rule)))

(macrolens-deftest stepper-hides-a-macro (macros "(either 1 (pair-up (2 3)))\n")
  (macrolens-test-goto "(either 1")
  (macrolens-test-keys "C-c , s h")
  (should (string-prefix-p "Step 3 (1 of 1 shown): pair-up" (macrolens-test-header)))
  (macrolens-test-keys "h")
  (should (macrolens-test-shows "No steps to show"))
  (macrolens-test-keys "u 2 j")
  (should (string-prefix-p "Step 2 of 3: either" (macrolens-test-header))))

(macrolens-deftest stepper-explains-a-failure-and-follows-its-fix (macros "(pair-up (1 2 3))\n")
  (macrolens-test-goto "(pair-up")
  (macrolens-test-keys "C-c , s")
  (should (macrolens-test-shows "Why no rule matches Rule 1 at"))
  (with-current-buffer source (macrolens-test-replace " 3" ""))
  (macrolens-test-until (macrolens-test-shows "After (cons 1 2)")))

;;;; The preview

(macrolens-deftest preview-follows-point-and-edits (macros "(pair-up (1 2))\n42\n(either 7)\n")
  (macrolens-test-goto "(pair-up")
  (macrolens-test-keys "C-c , p")
  (macrolens-test-until (string-suffix-p " (cons 1 2)" (macrolens-test-preview)))
  (should-not (buffer-modified-p))
  (macrolens-test-replace "(cons left" "(list left")
  (macrolens-test-until (string-suffix-p " (list 1 2)" (macrolens-test-preview)))
  (macrolens-test-goto "42")
  (macrolens-test-until (equal (macrolens-test-preview) ""))
  (macrolens-test-goto "(either 7")
  (macrolens-test-until (string-suffix-p " 7" (macrolens-test-preview)))
  (macrolens-test-keys "C-c , p")
  (should (equal (macrolens-test-preview) "")))

(macrolens-deftest long-preview-is-cut (macros "(either 1 2 3 4 5 6 7 8 9)\n")
  (let ((macrolens-preview-max-lines 3))
    (macrolens-test-goto "(either 1")
    (macrolens-preview-mode)
    (macrolens-test-until (string-search "more lines" (macrolens-test-preview)))
    (should (= (cl-count ?\n (macrolens-test-preview)) 3))))

;;;; Setting up

(ert-deftest options-reach-the-server ()
  (let* ((macrolens-test-root (file-name-as-directory (make-temp-file "macrolens" t)))
         (macrolens-dialect 'chez))
    (unwind-protect
        (progn (macrolens-test-open "options.scm" macros "(either 1)\n")
               (should (equal (macrolens-describe-file)
                              "Dialect: chez.  Macro uses: 1.  Not expanded: 0.")))
      (macrolens-test-close-all)
      (delete-directory macrolens-test-root t))))

(ert-deftest preview-can-be-on-from-the-start ()
  (let ((macrolens-test-root (file-name-as-directory (make-temp-file "macrolens" t)))
        (macrolens-mode-hook (list #'macrolens-preview-mode)))
    (unwind-protect
        (progn (macrolens-test-open
                "early.scm" "(let-syntax ((m (syntax-rules () ((_) 42))))\n(m))")
               (macrolens-test-goto "(m)")
               (macrolens-test-until (string-suffix-p " 42" (macrolens-test-preview))))
      (macrolens-test-close-all)
      (delete-directory macrolens-test-root t))))

(ert-deftest a-missing-server-is-named-and-stops-nothing ()
  (with-temp-buffer
    (let* ((macrolens-server-command '("macrolens-is-not-installed"))
           ;; A project for which no server is running.
           (macrolens-test-root (expand-file-name "elsewhere/" macrolens-test-root))
           (buffer-file-name (expand-file-name "absent.scm" macrolens-test-root)))
      (scheme-mode)
      (should macrolens-mode)
      (should (string-search "macrolens-is-not-installed" (cadr (should-error (macrolens-start)))))
      (should (string-search "not connected" (cadr (should-error (macrolens-expand))))))))

;;; macrolens-test.el ends here
