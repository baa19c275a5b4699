package exits;

/** After advice merges a method's returns into one, under the line of whichever came last. */
public class Main {
    static int result, failures, finished, cleanups;

    static int sign(int value) {                                                //@ +low +seen
        if (value < 0) {                                                        //@ +low +seen +high
            return -1;                                                          //@ +low -seen -high
        }
        if (value > 0) {                                                        //@ -low +seen +high
            return 1;                                                           //@ -low +seen +high
        }
        return 0;                                                               //@ -low -seen -high -finish
    }

    static void check(int value) {
        if (value == 0) {                                                       //@ +fail -finish
            return;                                                             //@ -fail -finish
        }
        if (value > 5) {                                                        //@ +fail -finish
            throw new IllegalStateException();                                  //@ +fail -finish
        }
        System.out.println("fine");                                             //@ -fail -finish
    }                                                                           //@ -fail -finish -flow

    static void clean(int amount) {
    }

    static int guarded(int divisor, int amount) {
        try {
            return 10 / divisor;                                                //@ +clean +kept
        } finally {
            clean(amount);                                                      //@ +clean -kept
        }
    }                                                                           //@ -clean -kept

    public static void main(String[] args) {
        int low = sign(-4);                                                     //@ +low -seen ?low --var low
        int four = 4;                                                           //@ +seen +high ?flow --var four --forward
        int high = sign(four);                                                  //@ +seen +high +flow ?high --var high
        check(0);                                                               //@ -fail -finish
        int large = 6;                                                          //@ +fail -finish
        try {
            check(large);                                                       //@ +fail +finish
        } catch (IllegalStateException failure) {
            System.out.println("failed");                                       //@ -fail -finish
        }
        int kept = guarded(2, 1);                                               //@ +kept -clean ?kept --var kept
        int zero = 0;                                                           //@ +clean
        int amount = 7;                                                         //@ +clean
        try {
            guarded(zero, amount);                                              //@ +clean
        } catch (ArithmeticException failure) {
            System.out.println("failed");                                       //@ -clean
        }
        System.out.println(result);                                             //@ +flow ?seen
        System.out.println(failures);                                           //@ -flow ?fail
        System.out.println(finished);                                           //@ -flow ?finish
        System.out.println(cleanups);                                           //@ ?clean
    }
}
