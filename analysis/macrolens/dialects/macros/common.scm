;;; Forms that several implementations share, and the small ones of R6RS, MIT, Chibi and SKINT.

(define-syntax endianness
  (syntax-rules () ((_ name) 'name)))

(define-syntax buffer-mode
  (syntax-rules () ((_ name) 'name)))

(define-syntax eol-style
  (syntax-rules () ((_ name) 'name)))

(define-syntax error-handling-mode
  (syntax-rules () ((_ name) 'name)))

(define-syntax define-enumeration
  (lambda (form)
    (syntax-case form ()
      ((_ type (symbol ...) make-set)
       (for-all identifier? #'(type make-set symbol ...))
       #'(begin
           (define universe (make-enumeration '(symbol ...)))
           (define-syntax type
             (syntax-rules ()
               ((_ name) (enumeration-member name (symbol ...)))))
           (define-syntax make-set
             (syntax-rules ()
               ((_ name (... ...))
                ((enum-set-constructor universe)
                 (list (enumeration-member name (symbol ...)) (... ...)))))))))))

(define-syntax enumeration-member
  (lambda (form)
    (syntax-case form ()
      ((_ name symbols)
       (if (memq (syntax->datum #'name) (syntax->datum #'symbols))
           #''name
           (syntax-violation #f "this is not a member of the enumeration" #'name))))))

(define-syntax fluid-let
  (lambda (form)
    (syntax-case form ()
      ((_ ((name value) ...) first rest ...)
       (with-syntax (((other ...) (generate-temporaries #'(name ...))))
         #'(let ((other value) ...)
             (let ((swap! (lambda ()
                            (let ((held name)) (set! name other) (set! other held)) ...
                            #f)))
               (dynamic-wind swap! (lambda () first rest ...) swap!))))))))

(define-syntax mit:fluid-let
  (syntax-rules ()
    ((_ ((name value ...) ...) first rest ...)
     (fluid-let ((name (begin #f value ...)) ...) first rest ...))))

(define-syntax time
  (syntax-rules () ((_ expression) expression)))

(define-syntax declare
  (syntax-rules () ((_ declaration ...) (begin))))

(define-syntax local-declare
  (syntax-rules () ((_ declarations first rest ...) (let () first rest ...))))

(define-syntax mit:assert
  (syntax-rules ()
    ((_ test detail ...) (or test (error "assertion failed" 'test detail ...)))))

(define-syntax begin0
  (syntax-rules ()
    ((_ first rest ...) (let ((result first)) rest ... result))))

(define-syntax cons-stream
  (syntax-rules () ((_ head tail) (cons head (delay tail)))))

(define-syntax define-integrable
  (syntax-rules ()
    ((_ (name . formals) first rest ...) (define (name . formals) first rest ...))
    ((_ name value) (define name value))))

(define-syntax let*-syntax
  (syntax-rules ()
    ((_ () form ...) (let-syntax () form ...))
    ((_ (binding more ...) form ...) (let-syntax (binding) (let*-syntax (more ...) form ...)))))

(define-syntax define-auxiliary-syntax
  (syntax-rules ()
    ((_ name)
     (define-syntax name
       (syntax-rules ()
         ((_ . operands) (syntax-error "this keyword has a meaning only inside other forms")))))))

(define-syntax letcc
  (syntax-rules ()
    ((_ name first rest ...) (call/cc (lambda (name) first rest ...)))))
