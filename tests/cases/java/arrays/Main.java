package arrays;

/** Elements are apart, and an access depends on its reference and its index. */
public class Main {
    public static void main(String[] args) {
        int size = 4;                      //@ +length
        int[] numbers = new int[size];     //@ +element +fresh +length
        int writeAt = 1;                   //@ +element -fresh
        int readAt = 1;                    //@ +element
        numbers[0] = 10;                   //@ -element -fresh -length
        numbers[1] = 11;                   //@ -element
        numbers[writeAt] = 12;             //@ +element -fresh -length
        int element = numbers[readAt];     //@ ?element
        int fresh = numbers[3];            //@ ?fresh
        int length = numbers.length;       //@ ?length

        int[][] grid = new int[2][3];      //@ +grid
        int[] row = grid[1];               //@ +grid
        row[2] = 20;                       //@ +grid
        grid[0][2] = 21;                   //@ -grid
        grid[1][1] = 22;                   //@ -grid
        int corner = grid[1][2];           //@ ?grid

        long[] longs = new long[2];        //@ +long -double
        double[] doubles = new double[2];  //@ -long +double
        long step = 3L;                    //@ +long -double
        double factor = 1.5;               //@ -long +double
        longs[0] = 1L;                     //@ -long
        longs[1] = 2L;                     //@ +long
        doubles[0] = 4.0;                  //@ +double
        doubles[1] = 5.0;                  //@ -double
        long total = longs[1] += step;     //@ +long -double
        doubles[0] *= factor;              //@ -long +double
        doubles[1]++;                      //@ -double
        long keptLong = total;             //@ ?long
        double keptDouble = doubles[0];    //@ ?double

        char first = 'a';                  //@ -literal
        char second = 'b';                 //@ +literal
        char[] letters = {first, second};  //@ +literal
        char letter = letters[1];          //@ ?literal
        System.out.println(element + " " + fresh + " " + length + " " + corner);
        System.out.println(keptLong + " " + keptDouble + " " + letter);
    }
}
