package kernels;

/** Allocation and recursion: many short-lived trees beside one that lives throughout. */
public class BinaryTrees {
    private static final class Node {
        final Node left;
        final Node right;
        final int value;

        Node(Node left, Node right, int value) {
            this.left = left;
            this.right = right;
            this.value = value;
        }

        long digest() {
            if (left == null) {
                return value;
            }
            return value + 3 * left.digest() - right.digest();
        }
    }

    public static void main(String[] args) {
        Size size = Size.of(args);
        int depth = size.pick(10, 16);
        int rounds = size.pick(20, 300) * size.scale();
        Node lasting = build(depth, 1);
        long checksum = 0;
        for (int round = 0; round < rounds; round++) {
            Node passing = build(depth, round);
            checksum = checksum * 31 + passing.digest();
        }
        checksum += lasting.digest();
        System.out.println(checksum);
    }

    private static Node build(int depth, int value) {
        if (depth == 0) {
            return new Node(null, null, value);
        }
        Node left = build(depth - 1, 2 * value);
        Node right = build(depth - 1, 2 * value + 1);
        return new Node(left, right, value);
    }
}
