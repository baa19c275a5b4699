package metered;

public aspect Meter {
    int count;

    public Meter() {
        count = Integer.parseInt(Main.level);   //@ +executed +called +asked
    }

    before(): execution(int Main.work()) {
        count++;
    }

    int around(): call(int Main.rest()) {
        return proceed() + count;
    }
}
