package shadows;

aspect Wrapping {
    pointcut measured(int amount): (call(int cost(..)) || call(int weight(..))) && args(amount, *); //@ +cost +weight -left

    int around(int amount): measured(amount) {                                  //@ +cost +weight -left
        int raised = amount + 10;                                               //@ +cost +weight ?inner
        System.out.println("at " + thisJoinPoint);                              //@ -cost -weight -onward
        return 2 * proceed(raised);                                             //@ +cost +weight +onward
    }

    int around(int value): call(int fixed(int)) && args(value) {                //@ +fixed -cost
        return proceed(42);                                                     //@ +fixed
    }

    int around(): call(int logged()) {                                          //@ +state
        Main.log = 1;                                                           //@ +state
        int result = proceed();                                                 //@ +state
        Main.log = 2;                                                           //@ -state
        return result;                                                          //@ +state
    }
}
