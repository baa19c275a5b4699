package contexts;

/** Two calls of one method stay apart, an unused argument stays out, and a branch that this run skips comes in. */
public class Main {
    static int twice(int value) {
        return 2 * value;                                                       //@ +second +deep +ahead
    }

    static int viaTwice(int value) {
        return twice(value) + 1;                                                //@ +deep -second
    }

    static int pick(int unused, int used) {
        return used;                                                            //@ +picked
    }

    static int sum(int count, int step, int carried) {
        if (count == 0) {                                                       //@ +summed
            return 0;                                                           //@ +summed
        }
        return step + sum(count - 1, step, carried);                            //@ +summed
    }

    static String label(int value) {
        StringBuilder text = new StringBuilder();                               //@ +labelled
        text.append(value);                                                     //@ +labelled
        return text.toString();                                                 //@ +labelled
    }

    static int inside(int value) {
        return value - 1;                                                       //@ ?every
    }

    public static void main(String[] args) {
        int a = 1;                                                              //@ -second +deep -picked -labelled +every ?ahead --forward
        int b = 2;                                                              //@ +second -deep +picked +labelled +every -ahead
        int first = twice(a);                                                   //@ -second +deep +ahead
        int second = twice(b);                                                  //@ ?second -deep -ahead
        int c = 3;                                                              //@ -deep +summed -every
        int near = viaTwice(c);                                                 //@ -deep -ahead
        int far = viaTwice(first);                                              //@ ?deep
        int picked = pick(a, b);                                                //@ ?picked
        int carried = 4;                                                        //@ -summed
        int summed = sum(c, 5, carried);                                        //@ ?summed
        String one = label(a);                                                  //@ -labelled
        String other = label(b);                                                //@ ?labelled -ahead
        int both = inside(a) + inside(b);                                       //@ +every

        int level = 5;                                                          //@ -skipped
        level = 6;                                                              //@ +skipped +held
        if (args.length > 0) {                                                  //@ +skipped +held
            level = 7;                                                          //@ +skipped +held
        }
        System.out.println(level);                                              //@ ?skipped
        System.out.println(second + near + far + picked + summed + one + other + both); //@ ?held --var level
        level = 8;                                                              //@ -skipped -held
    }
}
