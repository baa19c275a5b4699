package awkward;

/** Each line that prints is a criterion, and prints a label of its own. */
public final class Main {
    private Main() {}

    public static void main(String[] args) throws Exception {
        Flow.run(args.length);
        Declarations.run(args.length);
        Library.run();
        for (int turn = 0; turn < 5; turn++) {
            System.out.println("exit " + turn);
            leaveAfter(turn);
        }
    }

    private static void leaveAfter(int turn) {
        if (turn == 1) {
            throw new IllegalStateException("the end");
        }
    }
}
