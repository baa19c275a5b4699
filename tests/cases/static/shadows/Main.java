package shadows;

/** Nothing flows from one shadow to another through the around advice that they share. */
public class Main {
    static int log;

    static int cost(int amount, int unused) {
        return amount + 1;                                                      //@ +cost -weight -onward
    }

    static int weight(int amount, int unused) {
        return amount + 2;                                                      //@ -cost +weight +onward
    }

    static int left(int value) {
        return value - 1;                                                       //@ +left -right
    }

    static int right(int value) {
        return value - 2;                                                       //@ -left +right
    }

    static int fixed(int value) {
        return value;                                                           //@ +fixed
    }

    static int logged() {
        return log;                                                             //@ +state
    }

    public static void main(String[] args) {
        int a = 1;                                                              //@ +cost -weight -again +inner
        int b = 2;                                                              //@ -cost +weight -again +inner ?onward --forward
        int c = 3;                                                              //@ -cost -weight +again +inner
        int idle = 4;                                                           //@ -cost -weight -again -inner
        int cost = cost(a, idle);                                               //@ ?cost -weight -again -onward
        int weight = weight(b, idle);                                           //@ ?weight -cost +onward
        int again = cost(c, idle);                                              //@ ?again -cost -onward

        int p = 5;                                                              //@ +left -right
        int q = 6;                                                              //@ -left +right
        int left = left(p);                                                     //@ ?left -right
        int right = right(q);                                                   //@ ?right -left

        int ignored = 7;                                                        //@ -fixed
        int fixed = fixed(ignored);                                             //@ ?fixed
        int state = logged();                                                   //@ ?state
        System.out.println(cost + weight + again + left + right + fixed + state);
    }
}
