package annotating;

/** `@Aspect` style, which javac can compile too. */
public class Main {
    static int limit, seen, result, failures, perTarget;

    static int add(int left, int right) {
        return left + right;                                                    //@ +changed +kept
    }

    static int first(int left, int right) {
        return left;                                                            //@ +same
    }

    static int large(int value) {
        return value;                                                           //@ +held +failed
    }

    static int handed(int value) {
        return value;                                                           //@ +handed
    }

    static void fail(int divisor) {
        System.out.println(1 / divisor);                                        //@ +thrown
    }

    void poke(int amount) {
    }

    public static void main(String[] args) {
        int left = 1;                                                           //@ +changed +kept -before
        int right = 2;                                                          //@ -changed +before
        int sum = add(left, right);                                             //@ +changed +before +kept ?changed --var sum
        System.out.println(seen);                                               //@ ?before
        System.out.println(result);                                             //@ ?kept
        int wanted = 3;                                                         //@ +same
        int unwanted = 4;                                                       //@ -same
        int same = first(wanted, unwanted);                                     //@ +same ?same --var same
        limit = 10;                                                             //@ +held +failed
        int held = large(20);                                                   //@ +held -failed ?held --var held
        int failed = large(5);                                                  //@ +failed -held ?failed --var failed
        int given = 6;                                                          //@ +handed
        int handed = handed(given);                                             //@ +handed ?handed --var handed
        int zero = 0;                                                           //@ +thrown
        try {
            fail(zero);                                                         //@ +thrown
        } catch (ArithmeticException failure) {
            System.out.println(failures);                                       //@ ?thrown
        }
        Main one = new Main();                                                  //@ +per
        one.poke(7);                                                            //@ +per
        new Main().poke(8);                                                     //@ -per
        one.poke(9);                                                            //@ +per
        System.out.println(perTarget);                                          //@ ?per
    }
}
