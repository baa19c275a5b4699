package arguments;

/** An argument that is never used stays out of a static slice, however the advice handles its join point object. */
public class Main {
    static int same(int used, int unused) { return used; }
    static int changed(int used, int unused) { return used; }
    static int swapped(int first, int second) { return first; }
    static int helped(int used, int unused) { return used; }
    static int added(int used, int unused) { return used; }
    static int counted(int used, int other) { return used; }
    static int summed(int used, int other) { return used; }
    int own(int used, int unused) { return used; }

    static int rest() {
        int woken = 0;
        Thread.currentThread().interrupt();         //@ +woken
        try {
            Thread.sleep(1);                        //@ +woken
        } catch (InterruptedException e) {
            woken = 1;                              //@ +woken
        }
        return woken;                               //@ ?woken
    }

    public static void main(String[] args) {
        int one = 1;                                //@ +same +changed -swapped +helped +added +counted +summed +own
        int two = 2;                                //@ -same -changed +swapped -helped -added +counted +summed -own
        int same = same(one, two);                  //@ ?same --var same
        int changed = changed(one, two);            //@ ?changed --var changed
        int swapped = swapped(one, two);            //@ ?swapped --var swapped
        int helped = helped(one, two);              //@ ?helped --var helped
        int added = added(one, two);                //@ ?added --var added
        int counted = counted(one, two);            //@ ?counted --var counted
        int summed = summed(one, two);              //@ ?summed --var summed
        int own = new Main().own(one, two);         //@ ?own --var own
        System.out.println(same + changed + swapped + helped + added + counted + summed + own + rest());
    }
}
