package stacked;

/** Precedence among advice at one shadow, and advice on advice. */
public class Main {
    static int level, order, audits, inner;

    static int work(int value) {
        return value + level;                                                   //@ +result
    }

    public static int helper(int value) {
        return value;                                                           //@ +result
    }

    public static void main(String[] args) {
        int given = 1;                                                          //@ +result +order -audit
        int result = work(given);                                               //@ +result +order +audit ?result --var result
        System.out.println(order);                                              //@ ?order
        System.out.println(audits);                                             //@ ?audit
        System.out.println(inner);                                              //@ ?inner
    }
}
