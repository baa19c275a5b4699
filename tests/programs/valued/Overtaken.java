package valued;

/** One thread writes a field while another, which synchronises with nothing meanwhile, waits for it to do so. */
public class Overtaken {
    static int mark;
    static int untouched;

    public static void main(String[] args) throws InterruptedException {
        untouched = 5;
        Thread writer = new Thread(Overtaken::write);
        writer.start();
        mark = 1;
        spin();
        int later = untouched;
        writer.join();
        System.out.println(later);
    }

    static void write() {
        try {
            Thread.sleep(200);
        } catch (InterruptedException e) {
            throw new IllegalStateException(e);
        }
        mark = 2;
    }

    /** It calls only {@code Math}, which takes no stamp. */
    static void spin() {
        double busy = 1;
        while (mark != 2) {
            busy = StrictMath.cbrt(StrictMath.exp(StrictMath.sin(busy)) + Math.random());
        }
    }
}
