package endings;

/** Ends in the way that its argument names. */
public class Main {
    static int divide(int dividend, int divisor) {
        return dividend / divisor;
    }

    public static void main(String[] args) throws InterruptedException {
        int shown = 6;
        int zero = 0;
        System.out.println("ready " + shown);
        switch (args[0]) {
            case "exit" -> System.exit(3);
            case "halt" -> Runtime.getRuntime().halt(4);
            case "throw" -> divide(1, zero);
            case "wait" -> Thread.sleep(600_000);
            default -> { }
        }
    }
}
