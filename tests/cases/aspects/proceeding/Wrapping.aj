package proceeding;

import java.util.function.IntSupplier;

public aspect Wrapping {
    int around(): call(int Main.skipped(int)) {                                 //@ +never
        return 0;                                                               //@ +never
    }

    int around(int value): execution(int Main.repeated(int)) && args(value) {   //@ +twice +second
        proceed(value);                                                         //@ +twice -second
        int other = 20;                                                         //@ +twice +second
        return proceed(other);                                                  //@ +twice +second
    }

    int around(final int value): call(int Main.wrapped(int)) && args(value) {   //@ +inner
        IntSupplier later = new IntSupplier() {                                 //@ +inner
            public int getAsInt() {
                return proceed(value + 1);                                      //@ +inner
            }
        };
        return later.getAsInt();                                                //@ +inner
    }

    int around(): call(int Main.deferred(int)) {                                //@ +lambda
        IntSupplier later = () -> proceed();                                    //@ +lambda
        return later.getAsInt();                                                //@ +lambda
    }

    void around(): call(void Main.posted(int)) {                                //@ +thread
        Thread worker = new Thread() {                                          //@ +thread
            public void run() {
                proceed();                                                      //@ +thread
            }
        };
        worker.start();                                                         //@ +thread
        try {
            worker.join();
        } catch (InterruptedException interruption) {
            throw new IllegalStateException(interruption);                      //@ -thread
        }
    }

    double around(double given): execution(double Main.mixed(..)) && args(*, given, *) { //@ +swap +moved +copy
        double noted = given;                                                   //@ -swap -moved -ahead +copy ?copy --var noted
        double fixed = 0.5;                                                     //@ +swap +moved -copy -ahead
        return proceed(fixed);                                                  //@ +swap +moved -copy +ahead
    }

    int around(Main asked): call(int Main.level()) && target(asked) {           //@ +target
        Main other = new Main();                                                //@ +target
        other.stock = 30;                                                       //@ +target
        return proceed(other);                                                  //@ +target
    }

    void around(int value): set(int Main.stock) && args(value) && withincode(* Main.main(..)) { //@ +field -target
        proceed(value * 2);                                                     //@ +field -target
    }

    Object around(): get(int Main.stock) && withincode(* Main.main(..)) {       //@ +field -target
        return proceed();                                                       //@ +field
    }

    Bag around(int size): call(Bag.new(int)) && args(size) {                    //@ +new
        return proceed(size + 1);                                               //@ +new
    }
}
