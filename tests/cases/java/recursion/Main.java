package recursion;

/** Activations stay apart, however deep they go. */
public class Main {
    static int calls;
    static long deepResult;

    static int fibonacci(int n) {
        calls++;                                              //@ -fib
        if (n < 2) {                                          //@ +fib
            return n;                                         //@ +fib
        }
        return fibonacci(n - 1) + fibonacci(n - 2);           //@ +fib
    }

    static int outermost(int depth) {
        int own = 1;                                          //@ +own
        if (depth == 0) {                                     //@ -own
            own = 2;                                          //@ -own
        } else {
            outermost(depth - 1);                             //@ -own
        }
        return own;                                           //@ +own
    }

    static long descend(int depth, long carried, long dropped) {
        if (depth == 0) {                                     //@ +deep
            return carried;                                   //@ +deep
        }
        return descend(depth - 1, carried, dropped + 1) + 1;  //@ +deep
    }

    static void goDeep() {
        long carried = 7;                                     //@ +deep
        long dropped = 8;                                     //@ -deep
        deepResult = descend(100_000, carried, dropped);      //@ ?deep
    }

    public static void main(String[] args) throws InterruptedException {
        int n = 6;                                            //@ +fib -own -deep
        int fib = fibonacci(n);                               //@ ?fib
        int own = outermost(3);                               //@ ?own
        Thread roomy = new Thread(null, Main::goDeep, "roomy", 256L << 20);
        roomy.start();
        roomy.join();
        System.out.println(fib + " " + own + " " + calls + " " + deepResult);
    }
}
