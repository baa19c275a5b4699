package unwoven;

public class Main {
    static int small(int amount) {
        return amount + 1;
    }

    static int blocked() {
        return 2;
    }

    static void deferred() {
        System.out.println("late");
    }

    public static void main(String[] args) throws InterruptedException {
        small(5);
        blocked();
        Outside.work();
        deferred();
        Rules.later.start();
        Rules.later.join();
    }
}
