package pointcuts;

import java.util.List;
import pointcuts.core.Base;
import pointcuts.core.Store;

@Marked
public class ShelfService extends Base implements Comparable<ShelfService> {
    @Override
    public String find(String key) {
        return hidden(key, 1);
    }

    @Marked
    @Override
    public void save(String item) {}

    @Override
    public ShelfService copy() {
        return this;
    }

    @Override
    protected int size() {
        return 1;
    }

    @Override
    public int compareTo(ShelfService other) {
        return 0;
    }

    @Override
    public String toString() {
        return "shelf";
    }

    private String hidden(String key, int times) {
        return key;
    }

    final synchronized void take(Object anything) {}

    void many(String... words) {}

    void row(int[] cells) {}

    List<String> listed(Base other) throws IllegalStateException {
        return null;
    }

    static class Part {
        void use(ShelfService shelf, Base base, Store<String> store) {
            shelf.find("a");
            shelf.inherited();
            shelf.many("b");
            base.copy();
            base.inherited();
            store.save("c");
            Base.count(2);
        }
    }
}
