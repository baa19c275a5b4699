package kinds;

public interface Counted {
    void add(int more);

    int count();

    class Simply implements Counted {
        private int count;

        @Override
        public void add(int more) {
            count += more; //@ +introduced
        }

        @Override
        public int count() {
            return count; //@ +introduced
        }
    }
}
