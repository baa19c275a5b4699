package kernels;

/** Regular loops in which nearly every step reads an array. */
public class MatrixProduct {
    public static void main(String[] args) {
        Size size = Size.of(args);
        int order = size.pick(50, 600);
        double[][] left = new double[order][order];
        double[][] right = new double[order][order];
        double[][] product = new double[order][order];
        long checksum = 0;
        for (int round = 0; round < size.scale(); round++) {
            fill(left, round + 3);
            fill(right, round + 7);
            multiply(left, right, product);
            for (double[] row : product) {
                for (double cell : row) {
                    checksum = checksum * 31 + (long) cell;
                }
            }
        }
        System.out.println(checksum);
    }

    private static void fill(double[][] matrix, int seed) {
        for (int i = 0; i < matrix.length; i++) {
            for (int j = 0; j < matrix.length; j++) {
                matrix[i][j] = (i * seed + j * 13) % 101 - 50;
            }
        }
    }

    private static void multiply(double[][] left, double[][] right, double[][] product) {
        int order = product.length;
        for (int i = 0; i < order; i++) {
            for (int j = 0; j < order; j++) {
                double sum = 0;
                for (int k = 0; k < order; k++) {
                    sum += left[i][k] * right[k][j];
                }
                product[i][j] = sum;
            }
        }
    }
}
