package instances;

/** Each per-clause. An aspect's fields are those of an ordinary object, and looking it up depends on nothing. */
public class Main {
    static int perThis, perTarget, perFlow, perType, single;

    void add(int amount) {
    }

    void report() {
    }

    static void step(int amount) {
    }

    static void job(int amount) {
        step(amount);                                                           //@ +flow
    }

    public static void main(String[] args) {
        Main one = new Main();                                                  //@ +this +target
        Main two = new Main();                                                  //@ -this -target
        int a = 1;                                                              //@ +this +target -single
        one.add(a);                                                             //@ +this +target -single
        int b = 2;                                                              //@ -this -target +single
        two.add(b);                                                             //@ -this -target +single
        one.report();                                                           //@ +this +target
        System.out.println(perThis);                                            //@ ?this
        System.out.println(perTarget);                                          //@ ?target
        System.out.println(single);                                             //@ ?single
        job(3);                                                                 //@ -flow
        int c = 4;                                                              //@ +flow
        job(c);                                                                 //@ +flow
        step(5);                                                                //@ -flow
        System.out.println(perFlow);                                            //@ ?flow
        Left.tick(6);                                                           //@ +type
        Right.tick(7);                                                          //@ -type
        Left.tick(8);                                                           //@ +type
        System.out.println(perType);                                            //@ ?type
        int asked = OfThis.aspectOf(two).sum;                                   //@ +asked ?asked --var asked
    }
}

class Left {
    static void tick(int amount) {
    }
}

class Right {
    static void tick(int amount) {
    }
}
