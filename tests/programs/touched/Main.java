package touched;

/** Each shadow hands a counter to advice that reaches it in another way. */
public class Main {
    public static void main(String[] args) {
        for (int turns = 0; turns < 4; turns++) {
            Counter counter = new Counter();
            counter.setLooped(turns);
            counter.setHeld(turns);
            counter.setEither(turns);
            counter.setRetried(turns);
            counter.setNested(turns);
            counter.setLinked(turns);
            counter.setThrown(turns);
            try {
                counter.setChecked(turns);
            } catch (IllegalArgumentException refused) {
                System.out.println("refused elsewhere");
            }
            try {
                counter.setGuarded(turns);
            } catch (IllegalArgumentException refused) {
                System.out.println("refused");
            }
        }
    }
}
