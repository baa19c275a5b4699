package nullcheck;

/** A skew heap of towns, nearest first. */
class Frontier {
    static class Entry {
        final Town town;
        final int distance;
        Entry left;
        Entry right;

        Entry(Town town, int distance) {
            this.town = town;
            this.distance = distance;
        }
    }

    private Entry root;

    void offer(Town town) {
        root = merge(root, new Entry(town, town.distance()));
    }

    Entry poll() {
        Entry nearest = root;
        if (nearest != null) {
            root = merge(nearest.left, nearest.right);
        }
        return nearest;
    }

    private static Entry merge(Entry one, Entry other) {
        if (one == null) {
            return other;
        }
        if (other == null) {
            return one;
        }
        if (other.distance < one.distance) {
            return merge(other, one);
        }
        Entry merged = merge(one.right, other);
        one.right = one.left;
        one.left = merged;
        return one;
    }
}
