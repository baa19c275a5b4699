package thrown;

import java.util.List;

/** An exception leads back to its `throw` through callers, constructors and the JDK. */
public class Main {
    static class Refusal extends RuntimeException {
        private static final long serialVersionUID = 1;
        final int code;

        Refusal(int code) {
            this.code = code;                           //@ -unwound +payload
        }
    }

    static class Base {
        Base(int size) {
            if (size < 0) {                             //@ +super -prologue
                throw new IllegalArgumentException();   //@ +super -prologue
            }
        }
    }

    static class Derived extends Base {
        Derived(int size) {
            super(size);                                //@ +super
        }

        Derived(int size, int divisor) {
            super(size / divisor);                      //@ +prologue -super
        }
    }

    static void refuse(boolean really, int code) {
        if (really) {                                   //@ +unwound
            throw new Refusal(code);                    //@ +unwound +payload
        }
    }

    static void between(boolean really, int code) {
        refuse(really, code);                           //@ +unwound
    }

    public static void main(String[] args) {
        int caught = 0;
        boolean really = true;                          //@ +unwound -super
        int code = 42;                                  //@ -unwound +payload
        try {
            between(really, code);                      //@ +unwound
        } catch (Refusal refusal) {
            caught = 1;                                 //@ ?unwound
            System.out.println(refusal.code);           //@ ?payload
        }

        int size = -1;                                  //@ +super
        try {
            new Derived(size);                          //@ +super
        } catch (IllegalArgumentException e) {
            caught = 2;                                 //@ ?super
        }

        int divisor = 0;                                //@ +prologue
        try {
            new Derived(1, divisor);                    //@ +prologue
        } catch (ArithmeticException e) {
            caught = 3;                                 //@ ?prologue
        }

        int bad = 2;                                    //@ +callback
        List<Integer> items = List.of(1, bad);          //@ +callback
        try {
            items.forEach(item -> {                     //@ +callback
                if (item > 1) {                         //@ +callback
                    throw new IllegalStateException();  //@ +callback
                }
            });
        } catch (IllegalStateException e) {
            caught = 4;                                 //@ ?callback -library
        }

        String digits = "x1";                           //@ +library -callback
        try {
            Integer.parseInt(digits);                   //@ +library
        } catch (NumberFormatException e) {
            caught = 5;                                 //@ ?library
        }
        System.out.println(caught);
    }
}
