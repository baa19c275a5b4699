package layout;

import java.util.function.IntSupplier;

/** Code whose shape or line table could put an advice at the wrong shadow or line. */
public class Main {
    static int seen, opened, first, inner;

    static int pick(int left, int right) {
        return left;                                                            //@ +long
    }

    static void note(int value) {
    }

    static void start(int value) {                                              //@ +open +first
        note(value);                                                            //@ -open +first
    }

    static int size(int value) {                                                //@ +same
        return Other.size(value);                                               //@ +same
    }

    static int count(int value) {                                               //@ +whole
        return Other.count(value);                                              //@ +whole
    }

    static int deferred(int kept, int ignored) {
        IntSupplier supplier = () -> {                                          //@ +lambda
            System.out.println(ignored);                                        //@ -lambda
            return scaled(kept);                                                //@ +lambda
        };
        return supplier.getAsInt();                                             //@ +lambda
    }

    static int scaled(int value) {
        return value * 2;                                                       //@ +lambda
    }

    private int secret;                                                         //@ -nested

    class Peeker {
        int peek() {
            return secret;                                                      //@ +nested
        }
    }

    public static void main(String[] args) {
        int left = 1;                                                           //@ +long -before
        int right = 2;                                                          //@ -long +before
        int picked = pick(                                                      //@ +long +before
            left,                                                               //@ -before
            right                                                               //@ -long
        );
        System.out.println(picked);                                             //@ ?long
        System.out.println(seen);                                               //@ ?before
        int value = 3;                                                          //@ -open +first
        start(value);                                                           //@ +open +first
        System.out.println(opened);                                             //@ ?open
        System.out.println(first);                                              //@ ?first
        System.out.println(size(4));                                            //@ ?same
        System.out.println(count(5));                                           //@ ?whole
        int kept = 6;                                                           //@ +lambda
        int ignored = 7;                                                        //@ -lambda
        int late = deferred(kept, ignored);                                     //@ +lambda ?lambda --var late
        Main main = new Main();
        main.secret = 8;                                                        //@ +nested
        System.out.println(main.new Peeker().peek());                           //@ ?nested
    }
}

class Other {
    static int size(int value) {
        return value + 1;                                                       //@ +same
    }

    static int count(int value) {
        return value + 2;                                                       //@ +whole
    }
}
