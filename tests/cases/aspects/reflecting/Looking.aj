package reflecting;

public aspect Looking {
    before(): call(void Main.send(..)) {                                        //@ +arg +target
        Main.argument = thisJoinPoint.getArgs()[1];                             //@ +arg -target
        Main.receiver = thisJoinPoint.getTarget();                              //@ +target -arg
    }

    after(): call(void Main.send(..)) {                                         //@ +name +outer -arg
        Main.name = thisJoinPointStaticPart.getSignature().getName();           //@ +name -outer
        Main.enclosing = thisEnclosingJoinPointStaticPart.getSignature().getName(); //@ +outer -name
    }

    before(Rate rate): execution(* Main.*(..)) && @annotation(rate) {           //@ +rate -constant
        Main.rate = rate.value();                                               //@ +rate
    }

    after(int value): execution(* Main.*(..)) && @annotation(Rate(value)) {     //@ +constant -rate
        Main.constant = value;                                                  //@ +constant
    }

    before(Rate rate): call(void Main.accept(Object)) && @args(rate) {          //@ +tag
        Main.tagged = rate.value();                                             //@ +tag
    }

    before(Rate type, Rate code): call(void Main.accept(Object)) && @within(type) && @withincode(code) { //@ +within
        Main.kind = type.value() + code.value();                                //@ +within
    }

    before(Rate own): execution(void Marked.touch()) && @this(own) && @target(Rate) { //@ -within
        System.out.println(own.value());                                        //@ -within
    }
}
