;;; Chez Scheme's own forms. Tracing and interrupts do not change what a program means.

(define-syntax datum
  (syntax-rules () ((_ template) (syntax->datum #'template))))

(define-syntax with-implicit
  (lambda (form)
    (syntax-case form ()
      ((_ (context name ...) first rest ...)
       (for-all identifier? #'(context name ...))
       #'(with-syntax ((name (datum->syntax #'context 'name)) ...) first rest ...)))))

;; The branches are operands of `choose`, so that their ellipses never land in a template.
(define-syntax meta-cond
  (lambda (form)
    (syntax-case form (else)
      ((_ (test first rest ...) ... (else otherwise ...))
       (with-syntax (((branch ...) (generate-temporaries #'(test ...))))
         #'(let-syntax ((choose
                         (lambda (use)
                           (syntax-case use ()
                             ((_ branch ... fallback)
                              (cond (test #'branch) ... (else #'fallback)))))))
             (choose (begin first rest ...) ... (begin otherwise ...)))))
      ((_ (test first rest ...) ...)
       #'(meta-cond (test first rest ...) ... (else (if #f #f)))))))

(define-syntax exclusive-cond
  (syntax-rules () ((_ clause more ...) (cond clause more ...))))

(define-syntax record-case
  (syntax-rules ()
    ((_ expression clause ...)
     (let ((record expression)) (record-clauses record clause ...)))))

(define-syntax record-clauses
  (syntax-rules (else)
    ((_ record) (if #f #f))
    ((_ record (else first rest ...)) (begin first rest ...))
    ((_ record ((key ...) formals first rest ...) clause ...)
     (if (memv (car record) '(key ...))
         (record-fields (cdr record) () formals first rest ...)
         (record-clauses record clause ...)))
    ((_ record (key formals first rest ...) clause ...)
     (record-clauses record ((key) formals first rest ...) clause ...))))

;; Unlike `apply`, this ignores the fields that are left over.
(define-syntax record-fields
  (syntax-rules ()
    ((_ tail bindings () . body) (let bindings . body))
    ((_ tail (binding ...) (name . more) . body)
     (record-fields (cdr tail) (binding ... (name (car tail))) more . body))
    ((_ tail (binding ...) name . body) (let (binding ... (name tail)) . body))))

(define-syntax indirect-export
  (syntax-rules () ((_ name hidden ...) (begin))))

(define-syntax implicit-exports
  (syntax-rules () ((_ #t) (begin)) ((_ #f) (begin))))

(define-syntax extend-syntax
  (syntax-rules () ((_ (name key ...) clause ...) (alias name unknown-syntax))))

(define-syntax critical-section
  (syntax-rules () ((_ first rest ...) (let () first rest ...))))

(define-syntax with-interrupts-disabled
  (syntax-rules () ((_ first rest ...) (let () first rest ...))))

(define-syntax pariah
  (syntax-rules () ((_ first rest ...) (let () first rest ...))))

(define-syntax trace-lambda
  (syntax-rules () ((_ label formals first rest ...) (lambda formals first rest ...))))

(define-syntax trace-case-lambda
  (syntax-rules () ((_ label clause ...) (case-lambda clause ...))))

(define-syntax trace-let
  (syntax-rules ()
    ((_ loop ((name value) ...) first rest ...) (let loop ((name value) ...) first rest ...))))

(define-syntax trace-do
  (syntax-rules () ((_ bindings exit step ...) (do bindings exit step ...))))

(define-syntax trace-define
  (syntax-rules () ((_ head first rest ...) (define head first rest ...))))

(define-syntax trace-define-syntax
  (syntax-rules () ((_ head first rest ...) (define-syntax head first rest ...))))
