package conditions;

/** Short circuits, ternaries, early returns and statements over several lines. */
public class Main {
    static int same(int value) {
        return value;
    }

    static int guarded(int guard) {
        if (guard < 0) {                    //@ +early
            return -1;                      //@ -early
        }
        return 1;                           //@ +early
    }

    public static void main(String[] args) {
        boolean yes = true;                 //@ +or +and +ternary
        boolean unasked = false;            //@ -or
        boolean asked = true;               //@ -or +and
        int a = 0;                          //@ -or
        if (yes || unasked) {               //@ +or -and
            a = 1;                          //@ +or
        }
        int or = a;                         //@ ?or
        boolean and = yes && asked;         //@ ?and

        int taken = 2;                      //@ +ternary
        int passed = 3;                     //@ -ternary
        int picked = yes ? taken : passed;  //@ +ternary
        int ternary = picked;               //@ ?ternary

        int guard = 5;                      //@ +early
        int early = guarded(guard);         //@ ?early

        int first = 4;                      //@ +long
        int second = 5;                     //@ +long
        int third = 6;                      //@ -long
        int spread = same(first)            //@ +long
            + (first < 0
                ? same(third)               //@ -long
                : same(second));            //@ +long
        int whole = spread;                 //@ ?long
        System.out.println(or + " " + and + " " + ternary + " " + early + " " + whole);
    }
}
