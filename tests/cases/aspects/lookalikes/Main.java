package lookalikes;

import org.aspectj.lang.SoftException;

/** The programmer's own code, where it looks like the weaver's. */
public class Main {
    static int seen;

    static void touch(int value) {
    }

    static int copied(int value) {
        int copy = value;                                                       //@ +copy
        int again = copy;                                                       //@ +copy
        return again;                                                           //@ +copy
    }

    static void rethrown(int divisor) {
        try {
            touch(1 / divisor);                                                 //@ +rethrow
        } catch (Throwable failure) {
            touch(2);                                                           //@ -rethrow
            throw failure;                                                      //@ +rethrow
        }
    }

    static void wrapped(int divisor) {
        try {
            touch(1 / divisor);                                                 //@ +wrap
        } catch (ArithmeticException failure) {
            throw new SoftException(failure);                                   //@ +wrap
        }
    }

    public static void main(String[] args) {
        int copy = copied(2);                                                   //@ +copy ?copy --var copy
        try {
            rethrown(0);                                                        //@ +rethrow
        } catch (ArithmeticException failure) {
            seen = 1;                                                           //@ +rethrow ?rethrow
        }
        try {
            wrapped(0);                                                         //@ +wrap
        } catch (SoftException failure) {
            seen = 2;                                                           //@ +wrap ?wrap
        }
        int amount = 3;                                                         //@ +asked
        if (Under_Score$.hasAspect()) {                                         //@ +asked
            Under_Score$.aspectOf().add(amount);                                //@ +asked
        }
        System.out.println(seen);                                               //@ ?asked
    }
}
