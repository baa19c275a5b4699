package layout;

public aspect Placing {
    before(int right): call(int Main.pick(..)) && args(*, right) {              //@ +before -long
        Main.seen = right;                                                      //@ +before -long
    }

    int around(): call(int Main.pick(..)) {                                     //@ +long -before
        return proceed();                                                       //@ +long -before
    }

    before(): execution(void Main.start(int)) {                                 //@ +open -first
        Main.opened = 1;                                                        //@ +open -first
    }

    before(int value): call(void Main.note(int)) && args(value) {               //@ +first -open
        Main.first = value;                                                     //@ +first -open
    }

    int around(): call(int Other.size(int)) {                                   //@ +same -whole
        return proceed() + 1;                                                   //@ +same -whole
    }

    int around(): execution(int Main.count(int)) {                              //@ +whole -same
        return proceed() + 1;                                                   //@ +whole -same
    }

    int around(): execution(int Main.deferred(..)) || call(int Main.scaled(int)) { //@ +lambda
        return proceed();                                                       //@ +lambda
    }

    after() returning(int value): get(int Main.secret) {                        //@ -nested
        Main.inner = value;                                                     //@ -nested
    }
}
