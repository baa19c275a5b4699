package guarded;

public class Main {
    static int large, seen;

    static void pay(int amount) {
        seen++;
    }

    public static void main(String[] args) {
        int amount = 50;                        //@ +large -plain -seen
        pay(amount);
        System.out.println(large);              //@ ?large --deps potential ?plain
        System.out.println(seen);               //@ ?seen --deps potential
    }
}
