package forward;

/** A forward slice holds what depends on the criterion, by data or by control. */
public class Main {
    int field;

    static int second(int a, int b) {
        int unused = a + 1;                          //@ -all
        return b;                                    //@ +all
    }

    public static void main(String[] args) {
        int earlier = 1;                             //@ -all
        int origin = earlier + 1;                    //@ ?all --forward ?data --forward --deps data +all
        int derived = origin * 2;                    //@ +all +data
        int decided = 0;                             //@ -all
        if (derived > 0) {                           //@ +all
            decided = 1;                             //@ +all -data
        }
        int rejoined = earlier + 2;                  //@ -all
        Main box = new Main();                       //@ -all
        box.field = second(earlier, derived);        //@ +all +data
        int loaded = box.field;                      //@ +all +data
        box.field = 0;                               //@ -all
        int overwritten = box.field;                 //@ -all
        System.out.println(loaded);                  //@ +all +data
        System.out.println(decided);                 //@ +all -data
        System.out.println(rejoined + overwritten);  //@ -all -data
    }
}
