package receipt;

public class Main {
    public static void main(String[] args) {
        int price = 3;
        int total = 0;
        for (int i = 0; i < 2; i++) {
            total += price;
        }
        if (total < 0) {
            total = 0;
        }
        System.out.println(counted.Main.class.getSimpleName());
        counted.Main.main(args);
        System.out.println("total " + total);
    }
}
