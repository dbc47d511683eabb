;;; Record definitions that make up the names of their procedures.

;; (joined-name context part ...) is the identifier spelled by the parts, with the context's scope.
;; A part is a string, a symbol or an identifier.
(define-syntax joined-name
  (syntax-rules ()
    ((_ context part ...)
     (datum->syntax
      context
      (string->symbol
       (apply string-append
              (map (lambda (text) (if (symbol? text) (symbol->string text) text))
                   (syntax->datum (list part ...)))))))))

(define-syntax chez:define-structure
  (lambda (form)
    (syntax-case form ()
      ((_ (name given ...)) #'(chez:define-structure (name given ...) ()))
      ((_ (name given ...) ((computed value) ...))
       (for-all identifier? #'(name given ... computed ...))
       (let ((slots #'(given ... computed ...)))
         (with-syntax ((make (joined-name #'name "make-" #'name))
                       (name? (joined-name #'name #'name "?"))
                       (size (+ (length slots) 1))
                       (((index get set) ...)
                        (let next ((slots slots) (index 1))
                          (if (null? slots)
                              '()
                              (cons (list index
                                          (joined-name #'name #'name "-" (car slots))
                                          (joined-name #'name "set-" #'name "-" (car slots) "!"))
                                    (next (cdr slots) (+ index 1)))))))
           #'(begin
               (define (make given ...)
                 (let* ((computed value) ...) (vector 'name given ... computed ...)))
               (define (name? object)
                 (and (vector? object)
                      (= (vector-length object) size)
                      (eq? (vector-ref object 0) 'name)))
               (define (get object) (vector-ref object index)) ...
               (define (set object new) (vector-set! object index new)) ...)))))))

(define-syntax chez:define-record
  (lambda (form)
    ;; A field is a name, or a list of an optional class, an optional type and the name.
    (define (field-name field)
      (syntax-case field () ((qualifier ... name) #'name) (name #'name)))
    (define (immutable? field)
      (syntax-case field ()
        ((class more ... name) (eq? (syntax->datum #'class) 'immutable))
        (_ #f)))
    (define (option key options default)
      (syntax-case options ()
        (() default)
        (((name value) . more)
         (if (eq? (syntax->datum #'name) key) #'value (option key #'more default)))))
    (define (definition name parents given computed initial options)
      (let ((prefix (option 'prefix options (joined-name name name "-"))))
        (define (clause field)
          (let* ((slot (field-name field)) (get (joined-name name prefix slot)))
            (if (immutable? field)
                #`(immutable #,slot #,get)
                #`(mutable #,slot #,get #,(joined-name name "set-" prefix slot "!")))))
        (with-syntax (((given-name ...) (map field-name given))
                      ((computed-name ...) (map field-name computed))
                      ((value ...) initial))
          #`(define-record-type (#,name
                                 #,(option 'constructor options (joined-name name "make-" name))
                                 #,(option 'predicate options (joined-name name name "?")))
              (fields #,@(map clause (append given computed)))
              #,@(if (null? parents) '() #`((parent #,(car parents))))
              #,@(cond
                  ((null? computed) '())
                  ((null? parents)
                   #'((protocol
                       (lambda (new)
                         (lambda (given-name ...)
                           (let* ((computed-name value) ...)
                             (new given-name ... computed-name ...)))))))
                  (else
                   #`((protocol
                       (lambda (inherit)
                         (lambda arguments
                           (let* ((count (- (length arguments) #,(length given)))
                                  (inherited (reverse (list-tail (reverse arguments)
                                                                 #,(length given)))))
                             (apply (lambda (given-name ...)
                                      (let* ((computed-name value) ...)
                                        ((apply inherit inherited)
                                         given-name ... computed-name ...)))
                                    (list-tail arguments count)))))))))))))
    (define (parse name parents parts)
      (syntax-case parts ()
        ((given) (parse name parents #'(given () ())))
        ((given computed) (parse name parents #'(given computed ())))
        (((given ...) ((computed value) ...) options)
         (definition name parents #'(given ...) #'(computed ...) #'(value ...) #'options))
        (_ (syntax-violation 'define-record "expected fields, computed fields and options" form))))
    (syntax-case form ()
      ((_ name base . parts)
       (and (identifier? #'name) (identifier? #'base))
       (parse #'name (list #'base) #'parts))
      ((_ name . parts) (identifier? #'name) (parse #'name '() #'parts)))))

;; A field written (setter name) has no setter of its own.
(define-syntax chicken:define-record
  (lambda (form)
    (syntax-case form ()
      ((_ name field ...)
       (identifier? #'name)
       (with-syntax ((((slot procedure ...) ...)
                      (map (lambda (field)
                             (syntax-case field ()
                               ((_ slot) (list #'slot (joined-name #'name #'name "-" #'slot)))
                               (slot (list #'slot
                                           (joined-name #'name #'name "-" #'slot)
                                           (joined-name #'name #'name "-" #'slot "-set!")))))
                           #'(field ...))))
         #`(define-record-type name
             (#,(joined-name #'name "make-" #'name) slot ...)
             #,(joined-name #'name #'name "?")
             (slot procedure ...) ...))))))

(define-syntax mit:define-structure
  (lambda (form)
    (define (head part) (syntax-case part () ((first . _) #'first) (first #'first)))
    ;; The operands of each occurrence of an option.
    (define (occurrences key options)
      (map (lambda (option) (syntax-case option () ((_ operand ...) #'(operand ...)) (_ '())))
           (filter (lambda (option) (eq? (syntax->datum (head option)) key)) options)))
    ;; The option's operand, or #f if that is #f.
    (define (setting key options default)
      (let ((found (occurrences key options)))
        (cond ((or (null? found) (null? (car found))) default)
              ((memq (syntax->datum (caar found)) '(#f false nil)) #f)
              (else (caar found)))))
    (define (definitions name options slots)
      (define names (map head slots))
      (define prefix (or (setting 'conc-name options (joined-name name name "-")) ""))
      (define (getter slot) (joined-name name prefix slot))
      (define (initial slot) (syntax-case slot () ((_ value . _) #'value) (_ #f)))
      (define (bound-by formals)
        (syntax-case formals ()
          ((first . more) (cons (syntax->datum #'first) (bound-by #'more)))
          (last (list (syntax->datum #'last)))))
      (define (constructor operands)
        (syntax-case operands ()
          (() (constructor (list (joined-name name "make-" name))))
          ((make . _) (not (syntax->datum #'make)) #'(begin))
          ((make) #`(define make construct))
          ((make formals)
           #`(define (make . formals)
               (construct
                #,@(map (lambda (slot)
                          (if (memq (syntax->datum (head slot)) (bound-by #'formals))
                              (head slot)
                              (initial slot)))
                        slots))))))
      (define (keyword-constructor operands)
        #`(define (#,(if (null? operands) (joined-name name "make-" name) (car operands)) . given)
            (define (look-up key default)
              (let next ((given given))
                (cond ((null? given) (default))
                      ((eq? (car given) key) (cadr given))
                      (else (next (cddr given))))))
            (construct
             #,@(map (lambda (slot) #`(look-up '#,(head slot) (lambda () #,(initial slot))))
                     slots))))
      (let ((plain (occurrences 'constructor options))
            (keyed (occurrences 'keyword-constructor options))
            (copier (and (pair? (occurrences 'copier options))
                         (setting 'copier options (joined-name name "copy-" name)))))
        #`(begin
            (define-record-type #,(setting 'type-descriptor options (joined-name name "rtd:" name))
              (construct #,@names)
              #,(or (setting 'predicate options (joined-name name name "?")) #'instance?)
              #,@(map (lambda (slot)
                        (list slot (getter slot) (joined-name name "set-" prefix slot "!")))
                      names))
            #,@(map constructor (if (and (null? plain) (null? keyed)) '(()) plain))
            #,@(map keyword-constructor keyed)
            #,@(if copier
                   #`((define (#,copier object)
                        (construct #,@(map (lambda (slot) #`(#,(getter slot) object)) names))))
                   '()))))
    (syntax-case form ()
      ((_ (name option ...) slot ...)
       (identifier? #'name)
       (definitions #'name #'(option ...) #'(slot ...)))
      ((_ name slot ...) (identifier? #'name) (definitions #'name '() #'(slot ...))))))

;; Chez has a list of fields where Chicken has the first field.
(define-syntax auto:define-record
  (lambda (form)
    (syntax-case form ()
      ((_ name field ...)
       (for-all (lambda (field)
                  (syntax-case field ()
                    ((word slot) (eq? (syntax->datum #'word) 'setter))
                    (_ (identifier? field))))
                #'(field ...))
       #'(chicken:define-record name field ...))
      ((_ . parts) #'(chez:define-record . parts)))))

;; Chez has the fields beside the name, where MIT has options.
(define-syntax auto:define-structure
  (lambda (form)
    (syntax-case form ()
      ((_ (name field ...)) (for-all identifier? #'(field ...))
       #'(chez:define-structure (name field ...)))
      ((_ (name field ...) ((computed value) ...))
       #'(chez:define-structure (name field ...) ((computed value) ...)))
      ((_ . parts) #'(mit:define-structure . parts)))))
