package inheriting;

/** Two concrete aspects share one inherited advice, and each has its own pointcut and its own state. */
public class Main {
    static int seen;

    static Integer buy(Integer amount) {
        return amount;                                                          //@ +bought
    }

    static String name(String text) {
        return text;                                                            //@ +named
    }

    static void both(int amount) {
    }

    public static void main(String[] args) {
        Integer amount = 1;                                                     //@ +bought -named
        Integer bought = buy(amount);                                           //@ +bought ?bought --var bought
        String text = "text";                                                   //@ +named -bought
        String named = name(text);                                              //@ +named ?named --var named
        both(2);                                                                //@ +shared
        System.out.println(seen);                                               //@ ?shared
    }
}
