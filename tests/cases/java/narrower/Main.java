package narrower;

/** `--deps data` drops control, and `--deps thin` drops references and indices as well. */
public class Main {
    int[] slots;

    static int same(int value) {
        return value;                   //@ +all +data +thin
    }

    public static void main(String[] args) {
        Main box = new Main();          //@ +all +data -thin
        box.slots = new int[2];         //@ +all +data -thin
        int index = 1;                  //@ +all +data -thin
        int made = 7;                   //@ +all +data +thin
        int copied = same(made);        //@ +all +data +thin
        boolean allowed = true;         //@ +all -data -thin
        if (allowed) {                  //@ +all -data -thin
            box.slots[index] = copied;  //@ +all +data +thin
        }
        int value = box.slots[1];       //@ ?all ?data --deps data ?thin --deps thin

        int divisor = 0;                //@ +handler -handlerData
        int fallback = 8;               //@ +handler +handlerData
        try {
            value /= divisor;           //@ +handler -handlerData
        } catch (ArithmeticException e) {
            value = fallback;           //@ ?handler ?handlerData --deps data
        }
        System.out.println(value);
    }
}
