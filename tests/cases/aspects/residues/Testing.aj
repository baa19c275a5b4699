package residues;

public aspect Testing {
    pointcut pricing(int amount): call(int Main.price(int)) && args(amount);    //@ +held +failed
    pointcut large(int amount): args(amount) && if(amount > Main.limit);        //@ +held +failed
    pointcut unused(): call(* Main.*(..)) && if(Main.isOn);                     //@ -held -failed -own

    int around(int amount): pricing(amount) && large(*) {                       //@ +held -failed
        return proceed(amount) - 1;                                             //@ +held -failed
    }

    int around(): call(int Main.tax(int))                                       //@ -held
            && if(Main.isOn) {                                                  //@ +own
        return 0;                                                               //@ -own
    }

    before(String text): call(void Main.show(Object)) && args(text) {           //@ +arg +written
        Main.texts = 1;                                                         //@ +arg +written
    }

    after(): execution(void Main.visit(Object)) && this(Special) {              //@ +this -either
        Main.typed = 1;                                                         //@ +this
    }

    before(): call(void Main.visit(Object)) && (if(Main.isOn) || !target(Special) && args(String)) { //@ +either -this
        Main.either = 1;                                                        //@ +either
    }

    after() returning(String text): call(Object Main.find(Object)) {            //@ +narrow
        Main.narrow = text.length();                                            //@ +narrow
    }
}
