package proceeding;

/** Every way of calling `proceed`, and of not calling it. */
public class Main {
    static int total;
    int stock;

    static int skipped(int value) {                                             //@ -never
        return value;                                                           //@ -never
    }

    static int repeated(int value) {
        total += value;                                                         //@ +twice
        return value;                                                           //@ +second
    }

    static int wrapped(int value) {
        return value;                                                           //@ +inner
    }

    static int deferred(int value) {
        return value;                                                           //@ +lambda
    }

    static void posted(int value) {
        total = value;                                                          //@ +thread
    }

    static double mixed(long kept, double replaced, String ignored) {
        double sum = kept + replaced;                                           //@ +swap +moved ?moved --var replaced
        return sum;                                                             //@ +swap -moved
    }

    int level() {
        return stock;                                                           //@ +target
    }

    public static void main(String[] args) {
        int a = 1;                                                              //@ -never
        int never = skipped(a);                                                 //@ +never ?never --var never
        int b = 2;                                                              //@ +twice -second
        int second = repeated(b);                                               //@ +twice +second ?second --var second
        System.out.println(total);                                              //@ ?twice
        int c = 3;                                                              //@ +inner
        int inner = wrapped(c);                                                 //@ +inner ?inner --var inner
        int d = 4;                                                              //@ +lambda
        int lambda = deferred(d);                                               //@ +lambda ?lambda --var lambda
        int e = 5;                                                              //@ +thread
        posted(e);                                                              //@ +thread
        System.out.println(total);                                              //@ ?thread
        long kept = 6;                                                          //@ +swap -moved -copy ?ahead --var kept --forward
        double replaced = 7;                                                    //@ -swap -moved +copy
        String ignored = "8";                                                   //@ -swap -moved -copy
        double swap = mixed(kept, replaced, ignored);                           //@ +swap +ahead ?swap --var swap
        Main asked = new Main();
        asked.stock = 9;                                                        //@ -target +field
        int level = asked.level();                                              //@ +target ?target --var level
        int field = asked.stock;                                                //@ +field ?field --var field
        int size = 10;                                                          //@ +new
        Bag bag = new Bag(size);                                                //@ +new
        System.out.println(bag.size);                                           //@ ?new
    }
}

class Bag {
    int size;

    Bag(int size) {
        this.size = size;                                                       //@ +new
    }
}
