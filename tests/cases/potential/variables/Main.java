package variables;

/** A read depends on each branch since the last write whose other arm could have written it. */
public class Main {
    static int served;

    static int local(int age) {
        boolean isOld = age > 65;               //@ +local -plain
        int other = 0;
        if (age > 200) {                        //@ -local
            other = 1;
        }
        int fee = 5;                            //@ +local +plain
        if (isOld) {                            //@ +local -plain
            fee = 2;                            //@ -local
        }
        return fee;                             //@ ?local --deps potential ?plain
    }

    static int overwritten(boolean early, boolean late) {
        int value = 0;
        if (early) {                            //@ -overwritten
            value = 1;
        }
        value = 2;                              //@ +overwritten
        if (late) {                             //@ +overwritten
            value = 3;
        }
        return value;                           //@ ?overwritten --deps potential
    }

    static int looped(int turns) {
        int sum = 0;
        for (int i = 0; i < turns; i++) {       //@ +looped
            sum += i;
        }
        return sum;                             //@ ?looped --deps potential
    }

    static int switched(int kind) {
        int rate = 1;
        switch (kind) {                         //@ +switched
            case 1:
                rate = 10;
                break;
            case 2:
                served++;
                break;
            default:
        }
        return rate;                            //@ ?switched --deps potential
    }

    /** The inner branch brings in what it tested, but not the branch that led to it. */
    static int nested(boolean outer, boolean inner) {
        int level = 0;
        if (outer) {                            //@ -nested
            if (inner) {                        //@ +nested
                level = 1;
            }
        }
        return level;                           //@ ?nested --deps potential
    }

    static int interrupted(int divisor) {
        int result = 7;
        try {
            served = 10 / divisor;              //@ +interrupted
            result = 8;                         //@ -interrupted
        } catch (ArithmeticException e) {
            served = 0;
        }
        return result;                          //@ ?interrupted --deps potential
    }

    public static void main(String[] args) {
        int age = 30;                           //@ +local -plain
        local(age);
        overwritten(false, false);
        int turns = args.length;                //@ +looped
        looped(turns);
        switched(2);
        boolean outer = true;                   //@ -nested
        boolean inner = false;                  //@ +nested
        nested(outer, inner);
        int divisor = 0;                        //@ +interrupted
        interrupted(divisor);
    }
}
