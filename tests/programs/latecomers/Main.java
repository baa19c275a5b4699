package latecomers;

/** Its main method is running, and has been replayed for a while, before any aspect or exception of its own loads. */
public class Main {
    static class Refusal extends Exception {
        private static final long serialVersionUID = 1;
    }

    static int price(int amount) {
        return 2 * amount;
    }

    static int risk(int amount) throws Refusal {
        if (amount > 0) {
            throw new Refusal();
        }
        return amount;
    }

    public static void main(String[] args) throws InterruptedException {
        int total = 0;
        for (int turn = 0; turn < 3; turn++) {
            if (turn == 1) {
                total += price(turn);
            }
            if (turn == 2) {
                try {
                    total += risk(total);
                } catch (RuntimeException softened) {
                    total++;
                }
            }
            Thread.sleep(turn < 2 ? 350 : 0);
        }
        System.out.println(total);
    }
}
