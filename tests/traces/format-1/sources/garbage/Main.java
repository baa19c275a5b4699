package garbage;

/** Lets so many arrays die that the agent reports their deaths. */
public class Main {
    public static void main(String[] args) {
        int[] kept = {5, 0};
        int sum = 0;
        for (int round = 0; round < 15; round++) {
            for (int i = 0; i < 14_000; i++) {
                int[] brief = {i};
                sum += brief[0] & 1;
            }
            System.gc();
            kept[1] += round;
        }
        System.out.println(sum);
        System.out.println(kept[0]);
        System.out.println(kept[1]);
    }
}
