package metered;

import org.aspectj.lang.NoAspectBoundException;

/** An aspect's constructor throws, so each use of the aspect fails, because of that (rule 6). */
public class Main {
    static String level;

    static int work() {
        return 1;
    }

    static int rest() {
        return 2;
    }

    public static void main(String[] args) {
        level = "loud";                         //@ +executed +called +asked
        int rounds = 2;                         //@ -executed -called -asked
        String executed = "ok", called = "ok", asked = "ok";
        try {
            work();                             //@ +executed -called -asked
        } catch (NoAspectBoundException e) {
            executed = "unbound";
        }
        try {
            rest();                             //@ +called -executed -asked
        } catch (NoAspectBoundException e) {
            called = "unbound";
        }
        try {
            Meter.aspectOf();                   //@ +asked
        } catch (NoAspectBoundException e) {
            asked = "unbound";
        }
        System.out.println(executed);           //@ ?executed
        System.out.println(called);             //@ ?called
        System.out.println(asked);              //@ ?asked
    }
}
