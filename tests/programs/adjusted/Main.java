package adjusted;

public class Main {
    public static int capped;

    static long charge(long fee, int amount) {
        return fee + amount;
    }

    public static void main(String[] args) {
        System.out.println(charge(3, 500) + capped);
    }
}
