package loans;

import java.util.List;
import org.springframework.data.jpa.repository.JpaRepository;

interface Loans extends JpaRepository<Loan, Long> {
    List<Loan> findByReader(String reader);
}
