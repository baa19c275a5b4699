package exits;

public aspect Leaving {
    after() returning(int value): execution(int Main.sign(int)) {               //@ +seen -low -high
        Main.result = value;                                                    //@ +seen -low -high +flow
    }

    after(): execution(int Main.sign(int)) || execution(int Main.guarded(..)) { //@ -seen -low -high -kept
        System.out.println("left");                                             //@ -seen -low -high -kept
    }

    after() throwing(IllegalStateException failure): execution(void Main.check(int)) { //@ +fail -finish
        Main.failures++;                                                        //@ +fail -finish
    }

    after(): execution(void Main.check(int)) {                                  //@ +finish -fail
        Main.finished = 1;                                                      //@ +finish -fail
    }

    before(int amount): call(void Main.clean(int)) && args(amount) {            //@ +clean -kept
        Main.cleanups = amount;                                                 //@ +clean -kept
    }
}
