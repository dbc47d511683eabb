;;; Three macros and three mistakes. `make demo` checks this file and expands the last form.

;; Exchange the values of two variables.
(define-syntax swap!
  (syntax-rules ()
    ((_ a b)
     (let ((tmp a))
       (set! a b)
       (set! b tmp)))))

;; Bind names to values, as `let` does.
(define-syntax my-let
  (syntax-rules ()
    ((_ ((name value) ...) body ...)
     ((lambda (name ...) body ...) value ...))))

;; Make a list of rows. The template lacks an ellipsis.
(define-syntax table
  (syntax-rules ()
    ((_ (cell ...) ...)
     (list (list cell) ...))))

;; One binding has an element too many.
(my-let ((width 3) (height 4 5))
  (* width height))

;; This matches, but what it expands into assigns to a number.
(my-let ((total 0))
  (swap! total 10))

;; This is correct, although both it and `swap!` use the name `tmp`.
(my-let ((tmp 1) (other 2))
  (swap! tmp other)
  (list tmp other))
