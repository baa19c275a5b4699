package stacked;

aspect Outer {
    declare precedence: Outer, Inner;                                           //@ -result

    pointcut working(int value): call(int Main.work(int)) && args(value);       //@ +result +order

    before(): working(*) {                                                      //@ -result
        Main.level = 1;                                                         //@ -result
    }

    int around(int value): working(value) {                                     //@ +result +order
        int raised = value + 10;                                                //@ +result +order
        int answer = proceed(raised);                                           //@ +result +order
        return Main.helper(answer);                                             //@ +result -order +inner
    }
}

aspect Inner {
    before(int value): Outer.working(value) {                                   //@ +result +order
        Main.level = 2;                                                         //@ +result -order
        Main.order = value;                                                     //@ +order -result
    }

    int around(int value): Outer.working(value) {                               //@ +result -order
        return proceed(value * 2);                                              //@ +result -order
    }

    after(): Outer.working(*) {                                                 //@ -result -order
        Main.level = 3;                                                         //@ -result
    }
}

aspect Meta {
    before(): adviceexecution() && within(Outer) {                              //@ +audit -result
        Main.audits = 1;                                                        //@ +audit -result
    }

    Object around(): adviceexecution() && within(Inner) {                       //@ +result +order -audit
        return proceed();                                                       //@ +result +order -audit
    }

    before(int value): call(int Main.helper(int)) && args(value) {              //@ +inner -result
        Main.inner = value + thisJoinPointStaticPart.getKind().length();        //@ +inner -result
    }
}
