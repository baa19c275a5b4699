package skipping;

public class Main {
    static final class Tally {
        int count;
    }

    static final class Absent {
        static void bump(Tally tally) {
            tally.count++;
        }
    }

    public static void main(String[] args) {
        boolean isMember = args.length > 0;
        int total = 100;
        if (isMember) {
            total = 90;
        }
        System.out.println(total);

        int postage = 0;
        if (!isMember) {
            System.out.println("join us");
        } else {
            postage = 5;
        }
        System.out.println(postage);

        Tally tally = new Tally();
        if (args.length > 1) {
            Absent.bump(tally);
        }
        System.out.println(tally.count);
    }
}
