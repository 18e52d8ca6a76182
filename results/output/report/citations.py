"""The works that a report's paragraph for a paper may cite, by how it cites them."""

_EESD = "Earthquake Engineering and Structural Dynamics"
WORKS = {
    "Baker 2015": "Baker JW (2015). Efficient analytical fragility function fitting using dynamic structural analysis. "
    "Earthquake Spectra 31(1), 579–599. doi:10.1193/021113EQS025M",
    "Del Moral et al. 2006": "Del Moral P, Doucet A, Jasra A (2006). Sequential Monte Carlo samplers. Journal of the "
    "Royal Statistical Society, Series B 68(3), 411–436. doi:10.1111/j.1467-9868.2006.00553.x",
    "FEMA 2009": "FEMA (2009). Quantification of building seismic performance factors. FEMA P695.",
    "Hesterberg 2015": "Hesterberg TC (2015). What teachers should know about the bootstrap: resampling in the "
    "undergraduate statistics curriculum. The American Statistician 69(4), 371–386. doi:10.1080/00031305.2015.1089789",
    "Jalayer et al. 2017": "Jalayer F, Ebrahimian H, Miano A, Manfredi G, Sezen H (2017). Analytical fragility "
    f"assessment using unscaled ground motion records. {_EESD} 46(15), 2639–2663. doi:10.1002/eqe.2922",
    "Kwag et al. 2020": "Kwag S, Eem S, Ryu Y, Ju B (2020). Application of Bayesian updating to seismic fragility "
    "analysis of piping system. Transactions of the Korean Nuclear Society Autumn Meeting.",
    "McKay et al. 1979": "McKay MD, Beckman RJ, Conover WJ (1979). A comparison of three methods for selecting values "
    "of input variables in the analysis of output from a computer code. Technometrics 21(2), 239–245.",
    "McKenna et al. 2010": "McKenna F, Scott MH, Fenves GL (2010). Nonlinear finite-element analysis software "
    "architecture using object composition. Journal of Computing in Civil Engineering 24(1), 95–107. "
    "doi:10.1061/(ASCE)CP.1943-5487.0000002",
    "Rackwitz and Fiessler 1978": "Rackwitz R, Fiessler B (1978). Structural reliability under combined random load "
    "sequences. Computers and Structures 9(5), 489–494.",
    "Reed and Kennedy 1994": "Reed JW, Kennedy RP (1994). Methodology for developing seismic fragilities. "
    "EPRI TR-103959.",
    "Vamvatsikos and Cornell 2002": "Vamvatsikos D, Cornell CA (2002). Incremental dynamic analysis. "
    f"{_EESD} 31(3), 491–514. doi:10.1002/eqe.141",
    "Zhu et al. 2018": "Zhu M, McKenna F, Scott MH (2018). OpenSeesPy: Python library for the OpenSees finite element "
    "framework. SoftwareX 7, 6–11. doi:10.1016/j.softx.2017.10.009",
}


def cited_in(text: str) -> list[str]:
    return [reference for citation, reference in WORKS.items() if f"{citation})" in text]
